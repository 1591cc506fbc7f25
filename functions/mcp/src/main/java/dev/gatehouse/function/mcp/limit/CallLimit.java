package dev.gatehouse.function.mcp.limit;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.ratelimit.RateLimit;
import dev.gatehouse.ratelimit.RateLimitStatus;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import jakarta.inject.Singleton;
import java.util.Objects;
import java.util.Set;

/**
 * Counts each request against its credential's rate limit. The command line with no token has none.
 *
 * <p>What a client sends just to connect, and its answers to the upstream's requests, each have a
 * roomier count of their own: the first must not use up the calls, and refusing the second would
 * strand a call that is already running.
 */
@Singleton
public final class CallLimit implements CallStep {
  private static final int OTHERS_PER_CALL = 4;
  private static final int LEAST_OTHERS = 240;

  private static final Set<String> START_UP =
      Set.of(
          "initialize",
          "notifications/initialized",
          "server/discover",
          "ping",
          "logging/setLevel",
          "tools/list",
          "prompts/list",
          "resources/list",
          "resources/templates/list",
          "subscriptions/listen");

  private static final Set<String> ABOUT_A_RUNNING_CALL =
      Set.of("notifications/cancelled", "notifications/progress");

  private final RateLimit rateLimit;
  private final int maxOthers;

  CallLimit(RateLimit rateLimit, Settings settings) {
    this.rateLimit = rateLimit;
    long scaled = (long) OTHERS_PER_CALL * settings.get(Setting.RATE_LIMIT_MAX);
    maxOthers = (int) Math.min(Integer.MAX_VALUE, Math.max(LEAST_OTHERS, scaled));
  }

  @Override
  public void apply(Call call) {
    Actor actor = call.sender().actor();
    if (!actor.isOperator()) {
      String subject =
          call.sender().caller().rateSubject(Objects.requireNonNullElse(actor.ip(), ""));
      RateLimitStatus status = call.keep(RateLimitStatus.class, count(call, subject));
      if (!status.allowed()) {
        throw McpError.throttled(status);
      }
    }
    call.reach(Call.Stage.COUNTED);
  }

  /**
   * It goes by the very method that the later steps read, so no call can pass as something else.
   */
  private RateLimitStatus count(Call call, String subject) {
    JsonNode body = call.body();
    String method = body.path("method").asText();
    if (call.request().kind() != McpRequest.Kind.MESSAGE || START_UP.contains(method)) {
      return rateLimit.hit("start-up#" + subject, maxOthers);
    }
    if (ABOUT_A_RUNNING_CALL.contains(method)
        || (!body.has("method") && (body.has("result") || body.has("error")))) {
      return rateLimit.hit("answer#" + subject, maxOthers);
    }
    return rateLimit.hit(subject);
  }
}
