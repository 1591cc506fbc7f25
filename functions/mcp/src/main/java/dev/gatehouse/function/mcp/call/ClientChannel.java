package dev.gatehouse.function.mcp.call;

import java.util.List;

/** The way back to the client. Messages are JSON texts. */
public interface ClientChannel {
  /** Takes a message that goes ahead of the response. */
  void send(String message);

  /** The messages that have yet to go, this response last. Throws if they are too large to go. */
  List<String> remaining(String response);
}
