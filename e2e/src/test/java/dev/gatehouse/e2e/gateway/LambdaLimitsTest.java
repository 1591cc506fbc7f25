package dev.gatehouse.e2e.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.Aws.Interference;
import dev.gatehouse.e2e.AwsCall;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.json.Json;
import dev.gatehouse.testing.Fixture;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The real functions under the limits and the load that the local gateway must stand. */
class LambdaLimitsTest {
  private static final String PING = "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"ping\"}";
  private static Gateway gateway;

  @BeforeAll
  static void start() {
    gateway = Gateway.start();
    gateway.addUser("ann@example.com");
  }

  @AfterAll
  static void stop() {
    gateway.close();
  }

  @Test
  void twoHundredCallsAtOnceAreAllAnsweredAndSixtyPass() {
    String token = gateway.addToken("ann@example.com", "*");
    List<Integer> statuses =
        Fixture.race(
            200, i -> gateway.toolCall("whoami", Json.object()).bearer(token).send().status());
    assertThat(statuses).containsOnly(200, 429).filteredOn(status -> status == 200).hasSize(60);
  }

  @Test
  void theLimitOnAnEventCountsJsonEscapes() {
    Response refused = gateway.post("/health").json("\"".repeat(3_200_000)).send();
    assertThat(refused.status()).isEqualTo(413);
    assertThat(refused.body()).isEqualTo("{\"message\":\"Request Too Long\"}");
    assertThat(gateway.post("/health").json("a".repeat(3_200_000)).send().status()).isEqualTo(405);
  }

  @Test
  void anAuthorizerThatThrowsIsA503() {
    String token = gateway.addToken("ann@example.com", "*");
    try (Interference down = gateway.aws().fail(AwsCall::isStore)) {
      Response failed = gateway.post("/mcp").bearer(token).json(PING).send();
      assertThat(failed.status()).isEqualTo(503);
      assertThat(failed.header("WWW-Authenticate")).isNull();
    }
  }
}
