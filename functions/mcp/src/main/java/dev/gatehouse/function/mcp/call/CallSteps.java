package dev.gatehouse.function.mcp.call;

import java.util.List;

/**
 * The steps of every call, in order.
 *
 * @see Parts
 */
public record CallSteps(List<CallStep> inOrder) {
  /** The steps that a call to all upstreams goes through once for each. */
  public record Parts(List<CallStep> inOrder) {}
}
