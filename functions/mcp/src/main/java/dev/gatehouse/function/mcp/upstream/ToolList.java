package dev.gatehouse.function.mcp.upstream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.json.Json;
import dev.gatehouse.upstream.MessageListener;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The upstream's tools as it shows them to one caller, read when first needed and kept briefly. */
@Singleton
public final class ToolList {
  /** A tool that stops being read-only is judged by its old hint for at most this long. */
  private static final Duration LIFE = Duration.ofMinutes(1);

  private static final int MAX_PAGES = 100;

  /** A list that this very call has read, and need not read again for a name that it lacks. */
  private record JustRead(Map<String, ToolDefinition> tools) {}

  private final UpstreamConnections connections;
  private final ExpiringCache<Map<String, ToolDefinition>> lists;

  ToolList(UpstreamConnections connections, Clock clock) {
    this.connections = connections;
    this.lists = new ExpiringCache<>(clock);
  }

  public ToolDefinition find(Call call, String tool) {
    UpstreamConnection upstream = connections.of(call);
    Optional<JustRead> justRead = call.state(JustRead.class);
    Map<String, ToolDefinition> known =
        justRead.isPresent() ? justRead.get().tools() : lists.get(upstream.key());
    if (known == null || (justRead.isEmpty() && !known.containsKey(tool))) {
      known = call.keep(JustRead.class, new JustRead(read(upstream))).tools();
    }
    return known.getOrDefault(tool, ToolDefinition.UNKNOWN);
  }

  /** Learns from a client's own {@code tools/list}, so that what it sees is what is enforced. */
  public void note(Call call, JsonNode page) {
    String key = connections.of(call).key();
    lists.forget(key);
    if (page.has("tools")
        && !call.message().params().hasNonNull("cursor")
        && !page.hasNonNull("nextCursor")) {
      Map<String, ToolDefinition> tools = new HashMap<>();
      ToolDefinition.collect(page, tools);
      lists.put(key, tools, LIFE);
    }
  }

  /**
   * If the upstream answers with an error, no tool is known to be read-only, and nothing is kept.
   */
  private Map<String, ToolDefinition> read(UpstreamConnection upstream) {
    Map<String, ToolDefinition> tools = new HashMap<>();
    ObjectNode params = Json.object();
    Set<String> cursors = new HashSet<>();
    for (int pages = 0; pages < MAX_PAGES; pages++) {
      JsonNode page =
          upstream
              .send(session -> request(session, params.deepCopy()), MessageListener.IGNORE)
              .required()
              .path("result");
      if (page.isMissingNode()) {
        return Map.of();
      }
      ToolDefinition.collect(page, tools);
      String cursor = Json.string(page, "nextCursor");
      // Some servers give the same cursor on every page.
      if (cursor == null || cursor.isEmpty() || !cursors.add(cursor)) {
        lists.put(upstream.key(), tools, LIFE);
        return tools;
      }
      params.put("cursor", cursor);
    }
    throw new UpstreamFault("too_large", "lists its tools on more than " + MAX_PAGES + " pages");
  }

  private static UpstreamConnection.Outgoing request(UpstreamSession session, ObjectNode params) {
    return new UpstreamConnection.Outgoing(
        Protocol.request("tools/list", session.isNewest() ? Protocol.asNewest(params) : params),
        Map.of());
  }
}
