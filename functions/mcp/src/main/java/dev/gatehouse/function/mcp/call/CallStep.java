package dev.gatehouse.function.mcp.call;

import com.fasterxml.jackson.databind.node.ObjectNode;

/**
 * One step of a call. A step is made once, and keeps what it knows of a call in {@link Call#state}.
 */
public interface CallStep {
  /** Does the step's work, in the order of the list. Throwing {@link McpError} refuses the call. */
  default void apply(Call call) {}

  /**
   * Sees, and may change, each message that the upstream sends ahead of its response. False
   * withholds it.
   */
  default boolean relay(Call call, ObjectNode message) {
    return true;
  }

  /** Runs once before the reply becomes a stream. Throwing {@link McpError} keeps it from that. */
  default void beforeStream(Call call) {}

  /** Runs often while the upstream works. Throwing {@link McpError} ends the call. */
  default void whileWaiting(Call call) {}

  /** Runs however the call has ended, before the client gets its response. */
  default void end(Call call) {}
}
