package dev.gatehouse.local.deploy;

import dev.gatehouse.json.Json;
import dev.gatehouse.local.template.Stack;
import java.util.List;

/** Values that the template takes, but that AWS or another parameter may not bear out. */
final class QuotaChecks {
  /** API Gateway's default quotas for an account, in the regions that have the lowest. */
  private static final int ACCOUNT_RATE = 2500;

  private static final int ACCOUNT_BURST = 1250;

  /** Lambda's limit on a function's variables, together. */
  private static final int MAX_VARIABLE_BYTES = 4096;

  /** What the real names of the table and the secrets may add to the stand-ins' names. */
  private static final int LONGER_NAMES = 250;

  private QuotaChecks() {}

  static void check(Stack stack, Findings findings) {
    for (String limit : List.of("Mcp", "Public", "Credential")) {
      if (number(stack, limit + "Throttle") > ACCOUNT_RATE) {
        findings.warning(overQuota(limit + "Throttle", "10,000 a second, or 2,500"));
      }
      if (number(stack, limit + "Burst") > ACCOUNT_BURST) {
        findings.warning(overQuota(limit + "Burst", "5,000 at once, or 1,250"));
      }
    }
    double perMinute = number(stack, "RateLimitMax");
    if (perMinute > 60 * number(stack, "CredentialThrottle")) {
      findings.warning(
          "The usage plan stops a token before RateLimitMax does. Raise CredentialThrottle to %d."
              .formatted((long) Math.ceil(perMinute / 60)));
    }
    double waf = number(stack, "WafRateLimit");
    if (waf > 0 && waf < perMinute) {
      findings.warning("WafRateLimit stops a token before RateLimitMax does. Raise it.");
    }
    if (stack.parameter("FixedChallengeUrl").endsWith("/mcp")) {
      findings.warning("FixedChallengeUrl ends in /mcp. It should be the MCP URL without that.");
    }
    if (stack.functions().values().stream()
        .map(function -> Json.bytes(function.at("/Environment/Variables")).length)
        .anyMatch(bytes -> bytes + LONGER_NAMES > MAX_VARIABLE_BYTES)) {
      findings.problem(
          "The settings together are too long for Lambda's limit of 4 KB on a function's variables. Shorten the longest list.");
    }
  }

  private static String overQuota(String parameter, String quota) {
    return "%s may be above the account's API Gateway quota: by default %s in some regions."
        .formatted(parameter, quota);
  }

  private static double number(Stack stack, String parameter) {
    return Double.parseDouble(stack.parameter(parameter));
  }
}
