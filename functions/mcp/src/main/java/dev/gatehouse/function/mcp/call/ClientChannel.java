package dev.gatehouse.function.mcp.call;

import java.util.List;

/** The way back to the client. Messages are JSON texts. */
public interface ClientChannel {
  /** Whether the reply can leave Lambda in parts, and so a call can run long. */
  default boolean streams() {
    return false;
  }

  /** Whether a message reaches the client as it is sent. */
  default boolean isLive() {
    return false;
  }

  /** Takes a message that goes ahead of the response. */
  void send(Call call, String message);

  /** Tells a live client from where it can resume. */
  default void sendEventId(Call call, String id, int retryMillis) {}

  /** Begins the stream now, or throws. */
  default void open(Call call) {}

  /** Keeps the client's connection from looking idle. */
  default void keepAlive(Call call) {}

  /**
   * Runs work that the client need not wait for: after its response if the runtime allows, and
   * otherwise now.
   */
  default void afterResponse(Runnable work) {
    work.run();
  }

  /** The messages that have yet to go, this response last. Throws if they are too large to go. */
  List<String> remaining(String response);
}
