package dev.gatehouse.function.mcp.limit;

import dev.gatehouse.audit.Actor;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.ratelimit.RateLimit;
import dev.gatehouse.ratelimit.RateLimitStatus;
import jakarta.inject.Singleton;
import java.util.Objects;

/**
 * Counts each call against its credential's rate limit. The command line with no token has none.
 */
@Singleton
public final class CallLimit implements CallStep {
  private final RateLimit rateLimit;

  CallLimit(RateLimit rateLimit) {
    this.rateLimit = rateLimit;
  }

  @Override
  public void apply(Call call) {
    Actor actor = call.sender().actor();
    if (!actor.isOperator()) {
      String subject =
          call.sender().caller().rateSubject(Objects.requireNonNullElse(actor.ip(), ""));
      RateLimitStatus status = call.keep(RateLimitStatus.class, rateLimit.hit(subject));
      if (!status.allowed()) {
        throw McpError.throttled(status);
      }
    }
    call.reach(Call.Stage.COUNTED);
  }
}
