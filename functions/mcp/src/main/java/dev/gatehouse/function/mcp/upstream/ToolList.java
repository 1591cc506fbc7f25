package dev.gatehouse.function.mcp.upstream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.json.Json;
import dev.gatehouse.pin.ToolVersion;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.store.ExpiringCache;
import dev.gatehouse.upstream.MessageListener;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The upstream's tools as it shows them to one caller, read when first needed and kept briefly. */
@Singleton
public final class ToolList {
  /** A tool that changes is judged by its old definition for at most this long. */
  private static final Duration LIFE = Duration.ofMinutes(1);

  private static final int MAX_PAGES = 100;

  /**
   * A whole list that this very call has read. {@code versions} is null if the upstream answered
   * with an error.
   */
  private record JustRead(
      Map<String, ToolDefinition> tools, @Nullable List<ToolVersion> versions) {}

  /** The page that a client asked for, before any translation. */
  private record Listed(List<ToolVersion> versions) {}

  private final UpstreamConnections connections;
  private final boolean needsVersions;
  private final ExpiringCache<Map<String, ToolDefinition>> lists;

  ToolList(UpstreamConnections connections, Policy policy, Clock clock) {
    this.connections = connections;
    this.needsVersions = policy.guardrails().pinsTools() || policy.guardrails().hasApprovals();
    this.lists = new ExpiringCache<>(clock);
  }

  /** The tool that is being called. Every step gets the same answer. */
  public ToolDefinition called(Call call) {
    return call.state(ToolDefinition.class)
        .orElseGet(
            () -> {
              Map<String, ToolDefinition> known = lists.get(connections.of(call).key());
              ToolDefinition tool =
                  known == null
                      ? null
                      : known.get(Message.required(call.message().params(), "name"));
              return tool == null ? calledAfresh(call) : call.keep(ToolDefinition.class, tool);
            });
  }

  /** The same, from a list that was read during this call. */
  public ToolDefinition calledAfresh(Call call) {
    return call.keep(
        ToolDefinition.class,
        justRead(call)
            .tools()
            .getOrDefault(
                Message.required(call.message().params(), "name"), ToolDefinition.UNKNOWN));
  }

  /** The same, from a list that is read now. */
  public ToolDefinition calledNow(Call call) {
    call.keep(JustRead.class, read(connections.of(call)));
    return calledAfresh(call);
  }

  /** Every tool, from a list that was read during this call. */
  public List<ToolVersion> versions(Call call) {
    List<ToolVersion> versions = justRead(call).versions();
    if (versions == null) {
      throw new UpstreamFault("bad_reply", "does not list its tools, so they cannot be pinned");
    }
    return versions;
  }

  /** One for each tool in the response to a client's own {@code tools/list}. */
  public List<ToolVersion> versionsInResponse(Call call) {
    return call.state(Listed.class)
        .map(Listed::versions)
        .orElseGet(
            () ->
                call.response().result().path("tools").valueStream().map(ToolVersion::of).toList());
  }

  /** Learns from a client's own {@code tools/list}, so that what it sees is what is enforced. */
  public void note(Call call, JsonNode page) {
    String key = connections.of(call).key();
    lists.forget(key);
    Map<String, ToolDefinition> tools = new HashMap<>();
    List<ToolVersion> versions =
        call.keep(Listed.class, new Listed(collect(page, tools))).versions();
    if (page.has("tools")
        && !call.message().params().hasNonNull("cursor")
        && !page.hasNonNull("nextCursor")) {
      lists.put(key, tools, LIFE);
      call.keep(JustRead.class, new JustRead(tools, versions));
    }
  }

  private JustRead justRead(Call call) {
    return call.state(JustRead.class)
        .orElseGet(() -> call.keep(JustRead.class, read(connections.of(call))));
  }

  /**
   * If the upstream answers with an error, no tool is known to be read-only, and nothing is kept.
   */
  private JustRead read(UpstreamConnection upstream) {
    Map<String, ToolDefinition> tools = new HashMap<>();
    List<ToolVersion> versions = new ArrayList<>();
    ObjectNode params = Json.object();
    Set<String> cursors = new HashSet<>();
    for (int pages = 0; pages < MAX_PAGES; pages++) {
      JsonNode page =
          upstream
              .send(session -> request(session, params.deepCopy()), MessageListener.IGNORE)
              .required()
              .path("result");
      if (page.isMissingNode()) {
        return new JustRead(Map.of(), null);
      }
      versions.addAll(collect(page, tools));
      String cursor = Json.string(page, "nextCursor");
      // Some servers give the same cursor on every page.
      if (cursor == null || cursor.isEmpty() || !cursors.add(cursor)) {
        lists.put(upstream.key(), tools, LIFE);
        return new JustRead(tools, versions);
      }
      params.put("cursor", cursor);
    }
    throw new UpstreamFault("too_large", "lists its tools on more than " + MAX_PAGES + " pages");
  }

  private List<ToolVersion> collect(JsonNode page, Map<String, ToolDefinition> tools) {
    List<ToolVersion> versions = new ArrayList<>();
    for (JsonNode tool : page.path("tools")) {
      String digest = "";
      if (needsVersions) {
        ToolVersion version = ToolVersion.of(tool);
        versions.add(version);
        digest = version.digest();
      }
      tools.merge(tool.path("name").asText(), ToolDefinition.of(tool, digest), ToolDefinition::and);
    }
    return versions;
  }

  private static UpstreamConnection.Outgoing request(UpstreamSession session, ObjectNode params) {
    return new UpstreamConnection.Outgoing(
        Protocol.request("tools/list", session.isNewest() ? Protocol.asNewest(params) : params),
        Map.of());
  }
}
