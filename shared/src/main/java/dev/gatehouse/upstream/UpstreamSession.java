package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import org.jspecify.annotations.Nullable;

/**
 * The revision in which an upstream is spoken to, and its session id if it gave one. {@code
 * handshake} is its result for {@code initialize} or {@code server/discover}, where that is known.
 */
public record UpstreamSession(String version, @Nullable String id, ObjectNode handshake) {
  public UpstreamSession(String version, @Nullable String id) {
    this(version, id, Json.object());
  }

  public boolean isNewest() {
    return version.equals(Protocol.NEWEST);
  }

  /** The upstream's name and version, or Gatehouse's if it gave none. */
  public JsonNode serverInfo() {
    JsonNode given =
        isNewest()
            ? handshake.path(Protocol.META).path(Protocol.SERVER_INFO)
            : handshake.path("serverInfo");
    return given.isObject() ? given : Protocol.implementation();
  }
}
