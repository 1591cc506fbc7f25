package dev.gatehouse.function.mcp.call;

/**
 * What the policy made of a tool call, so far. The audit trail keeps it, to compare another policy
 * with.
 */
public enum Verdict {
  DENY,
  ALLOW,
  APPROVE;

  /**
   * Kept on a call whose arguments decided, so that nothing else that the client sent may speak for
   * them.
   */
  public record OnArguments() {}
}
