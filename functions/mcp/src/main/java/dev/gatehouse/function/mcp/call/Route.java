package dev.gatehouse.function.mcp.call;

import dev.gatehouse.policy.Namespace;
import dev.gatehouse.policy.UpstreamEntry;
import org.jspecify.annotations.Nullable;

/**
 * Where a call goes.
 *
 * @param upstream one of the policy's; null for a stack's only one, and for a call to all of them
 * @param merged whether the client sees every upstream's names, each with its prefix
 */
public record Route(@Nullable UpstreamEntry upstream, boolean merged) {
  static final Route ONLY = new Route(null, false);
  public static final Route ALL = new Route(null, true);

  public boolean isToAll() {
    return merged && upstream == null;
  }

  public Namespace namespace() {
    return upstream == null ? Namespace.NONE : upstream.namespace();
  }

  /** Empty unless it goes to one of the policy's upstreams. */
  public String id() {
    return namespace().id();
  }
}
