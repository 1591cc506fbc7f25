package dev.gatehouse.function.mcp.call;

/** What a client sent, before any of it is read. */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
public record McpRequest(Sender sender, Kind kind, TransportHeaders headers, byte[] body) {
  /** What Streamable HTTP says with its method. */
  public enum Kind {
    MESSAGE,
    LISTEN,
    END_SESSION
  }
}
