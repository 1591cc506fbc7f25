package dev.gatehouse.e2e.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.AwsCall;
import dev.gatehouse.e2e.Exchange;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.Setup;
import dev.gatehouse.user.PasswordCheck;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What stands between a flood and the functions, and what a refusal costs. */
class FloodTest {
  private static final String PING = "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"ping\"}";
  private static final String APP = "https://app.example.com";
  private static final String ALLOW_ORIGIN = "Access-Control-Allow-Origin";

  @AutoClose
  private static final Gateway gateway =
      Gateway.setup().setting("WEB_ALLOWED_ORIGINS", APP).start();

  private static String token;

  private final AtomicInteger authorizerRuns = new AtomicInteger();

  @BeforeAll
  static void addToken() {
    gateway.addUser("ann@example.com");
    token = gateway.addToken("ann@example.com", "*");
  }

  @Test
  void theStageThrottleComesAfterTheAuthorizerAndAPageCanReadIts429() {
    try (Gateway closed =
        counted().parameter("McpThrottle", "0").parameter("McpBurst", "0").start()) {
      assertThat(ping(closed).send().status()).isEqualTo(401);
      Response throttled = ping(closed).bearer(token).header("Origin", APP).send();
      Response foreign =
          ping(closed).bearer(token).header("Origin", "https://other.example").send();

      assertThat(authorizerRuns).hasValue(3);
      assertThat(List.of(throttled.status(), foreign.status())).containsOnly(429);
      assertThat(throttled.header(ALLOW_ORIGIN)).isEqualTo(APP);
      assertThat(throttled.header("Access-Control-Expose-Headers")).contains("Retry-After");
      assertThat(foreign.header(ALLOW_ORIGIN)).isNull();
    }
  }

  @Test
  void aPageCanReadApiGatewaysOwnFailuresToo() {
    try (Gateway keyless = gateway.twin().setting("SHARED_USAGE_KEY", "x".repeat(32)).start();
        Gateway broken =
            gateway
                .twin()
                .tap((id, event, real) -> id.equals("McpFunction") ? event : real.apply(event))
                .start()) {
      Response unknownKey = ping(keyless).bearer(token).header("Origin", APP).send();
      Response malformed = ping(broken).bearer(token).header("Origin", APP).send();

      assertThat(List.of(unknownKey.status(), malformed.status())).containsExactly(503, 502);
      assertThat(List.of(unknownKey, malformed)).map(r -> r.header(ALLOW_ORIGIN)).containsOnly(APP);
    }
  }

  @Test
  void wafStopsOneViewerOfTheFrontDoorBeforeTheAuthorizerAndNoOther() {
    try (Gateway guarded = counted().parameter("WafRateLimit", "10").start()) {
      assertThat(statuses(12, i -> ping(guarded).from("203.0.113.1"))).endsWith(401, 429, 429);
      assertThat(authorizerRuns).hasValue(10);
      Response blocked = guarded.get("/health").from("203.0.113.1").send();
      assertThat(blocked.header("Retry-After")).isEqualTo("60");
      assertThat(blocked.body()).contains("too_many_requests");

      assertThat(ping(guarded).from("203.0.113.2").bearer(token).send().status()).isEqualTo(200);
      gateway.clock().advance(Duration.ofMinutes(1));
      assertThat(ping(guarded).from("203.0.113.1").send().status()).isEqualTo(401);
    }
  }

  @Test
  void atTheStageUrlWafCountsTheRealAddressWhateverTheHeadersClaim() {
    try (Gateway guarded = counted().stage("prod").parameter("WafRateLimit", "10").start()) {
      List<Integer> statuses =
          statuses(
              12,
              i ->
                  ping(guarded)
                      .header("x-gatehouse-ip", "203.0.113." + i)
                      .header("x-gatehouse-origin", "a guess"));

      assertThat(statuses).endsWith(503, 429, 429);
      assertThat(authorizerRuns).hasValue(10);
    }
  }

  @Test
  void aSteadyFloodCostsNoStoreCallOrOneReadForAWellFormedToken() {
    String forged = token.substring(0, token.length() - 8) + "0".repeat(8);
    assertThat(steadyCost(i -> ping(gateway))).isEmpty();
    assertThat(steadyCost(i -> ping(gateway).bearer("junk" + i))).isEmpty();
    assertThat(steadyCost(i -> ping(gateway).basic(i + "@example.com", "a guess"))).isEmpty();
    assertThat(steadyCost(i -> ping(gateway).bearer(forged)))
        .map(AwsCall::operation)
        .containsExactly("BatchGetItem");
  }

  /** The AWS calls of one refusal, once the limit on guesses and the audit's sample are used up. */
  private static List<AwsCall> steadyCost(IntFunction<Exchange> request) {
    statuses(PasswordCheck.FAILURES_PER_NETWORK + 6, request);
    gateway.aws().takeCalls();
    assertThat(request.apply(99).send().status()).isEqualTo(401);
    return gateway.aws().takeCalls();
  }

  private Setup counted() {
    return gateway
        .twin()
        .tap(
            (id, event, function) -> {
              authorizerRuns.addAndGet(id.equals("AuthorizerFunction") ? 1 : 0);
              return function.apply(event);
            });
  }

  private static List<Integer> statuses(int count, IntFunction<Exchange> request) {
    return IntStream.range(0, count).mapToObj(i -> request.apply(i).send().status()).toList();
  }

  private static Exchange ping(Gateway through) {
    return through.post("/mcp").json(PING);
  }
}
