package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.input.Unavailable;
import java.time.Duration;

/** Whether the upstream completes a handshake. {@code detail} may hold the upstream's own words. */
public record UpstreamHealth(boolean healthy, String detail, Duration took) {
  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final int MAX_NAME_LENGTH = 100;
  private static final CallerIdentity NOBODY = new CallerIdentity("health-check", "", "none", "");

  /** Shakes hands, and ends any session that this opened. No tool is called. */
  public static UpstreamHealth probe(Upstream upstream) {
    long start = System.nanoTime();
    try {
      UpstreamClient client = upstream.clientFor(NOBODY, TIMEOUT);
      UpstreamSession session = client.open(Protocol.NEWEST);
      Duration took = Duration.ofNanos(System.nanoTime() - start);
      if (session.id() != null) {
        client.end(session);
      }
      return new UpstreamHealth(true, describe(session), took);
    } catch (UpstreamFault | Unavailable e) {
      return new UpstreamHealth(
          false, String.valueOf(e.getMessage()), Duration.ofNanos(System.nanoTime() - start));
    }
  }

  private static String describe(UpstreamSession session) {
    JsonNode server = session.serverInfo();
    String name = (server.path("name").asText() + " " + server.path("version").asText()).strip();
    return "%s speaks MCP %s, %s sessions."
        .formatted(
            name.substring(0, Math.min(name.length(), MAX_NAME_LENGTH)),
            session.version(),
            session.id() == null ? "without" : "with");
  }
}
