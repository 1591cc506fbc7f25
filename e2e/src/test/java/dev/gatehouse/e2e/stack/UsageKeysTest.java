package dev.gatehouse.e2e.stack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.aws.AwsClients;
import dev.gatehouse.e2e.Aws.Interference;
import dev.gatehouse.e2e.AwsCall;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.deploy.LeftoverKeys;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.http.Headers;
import dev.gatehouse.local.runtime.FunctionError;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.apigateway.ApiGatewayClient;

/** Housekeeping keeps one usage-plan key for each credential, and no caller notices. */
class UsageKeysTest {
  private static final String ANN = "ann@example.com";
  private static final String SHARED = "00000000000040008000000000000000";
  private static final Duration FIVE_MINUTES = Duration.ofMinutes(5);

  private final AtomicReference<String> presented = new AtomicReference<>();
  private Gateway gateway;
  private JsonNode token;

  @BeforeEach
  void start() {
    gateway =
        Gateway.setup()
            .tap(
                (id, event, function) -> {
                  JsonNode reply = function.apply(event);
                  if (id.equals("AuthorizerFunction")) {
                    presented.set(reply.path("usageIdentifierKey").asText());
                  }
                  return reply;
                })
            .start();
    gateway.addUser(ANN);
    token = gateway.createToken(ANN, "*");
  }

  @AfterEach
  void stop() {
    gateway.close();
  }

  @Test
  void aTokenUsesTheSharedKeyUntilItsOwnHasSettledAndIsNeverRefused() {
    assertThat(keyOfACall()).isEqualTo(SHARED);
    assertThat(sweep().path("created").asInt()).isEqualTo(1);
    gateway.clock().advance(FIVE_MINUTES.minusSeconds(1));
    assertThat(keyOfACall()).isEqualTo(SHARED);
    gateway.clock().advance(Duration.ofSeconds(1));
    assertThat(keyOfACall()).isEqualTo(planKeys().get(0).path("value").asText());
    assertThat(sweep()).hasToString("{\"created\":0,\"deleted\":0,\"withdrawn\":0,\"waiting\":0}");
  }

  @Test
  void theLocalGatewayRefusesAKeyThatHasNotSettled() {
    sweep();
    String value = planKeys().get(0).path("value").asText();
    assertThat(gateway.account().apiKeys().planOf(value)).isEmpty();
    gateway.clock().advance(FIVE_MINUTES);
    assertThat(gateway.account().apiKeys().planOf(value)).contains("CredentialPlan");
  }

  @Test
  void aRevokedTokenLosesItsKeyAndAStrangersKeyIsLeftAlone() {
    manage("POST", "/apikeys", "{\"name\":\"someone-else\",\"enabled\":true}");
    sweep();
    revoke();
    assertThat(sweep().path("deleted").asInt()).isEqualTo(1);
    assertThat(allKeys().findValuesAsText("name")).containsExactly("someone-else");
  }

  @Test
  void anExpiredTokenGivesItsKeyBack() {
    gateway.admin(
        "TokensFunction",
        Gateway.action("update").put("id", token.path("id").asText()).put("expires", "1d"));
    sweep();
    gateway.clock().advance(Duration.ofDays(2));
    assertThat(sweep()).hasToString("{\"created\":0,\"deleted\":1,\"withdrawn\":1,\"waiting\":0}");
  }

  @Test
  void aKeyThatSomeoneDeletedIsARetryableErrorUntilTheNextSweepReplacesIt() {
    sweep();
    gateway.clock().advance(FIVE_MINUTES);
    manage("DELETE", "/apikeys/" + planKeys().get(0).path("id").asText(), "");
    assertThat(ping().status()).isEqualTo(503);
    assertThat(sweep().path("created").asInt()).isEqualTo(1);
    assertThat(keyOfACall()).isEqualTo(SHARED);
    gateway.clock().advance(FIVE_MINUTES);
    assertThat(keyOfACall()).isNotEqualTo(SHARED);
  }

  @Test
  void aRunThatFailsHalfWayLeavesNothingThatTheNextDoesNotMend() {
    try (Interference down = gateway.aws().fail(AwsCall::isStoreWrite)) {
      assertThatThrownBy(this::sweep).isInstanceOf(FunctionError.class);
    }
    gateway.clock().advance(FIVE_MINUTES);
    assertThat(keyOfACall()).isEqualTo(SHARED);
    assertThat(sweep()).hasToString("{\"created\":1,\"deleted\":1,\"withdrawn\":0,\"waiting\":0}");
    assertThat(allKeys()).hasSize(1);
  }

  @Test
  void aTokenRevokedWhileItsKeyIsMadeDoesNotComeBack() {
    try (Interference race =
        gateway
            .aws()
            .intercept(
                (call, service) -> {
                  if (call.operation().equals("POST") && call.http().path().equals("/apikeys")) {
                    revoke();
                  }
                  return service.call();
                })) {
      sweep();
    }
    assertThat(gateway.aws().items().toString()).doesNotContain("usageKey");
    assertThat(sweep().path("deleted").asInt()).isEqualTo(1);
  }

  @Test
  void aLaggingIndexCostsNoTokenItsKey() {
    Interference lag = gateway.aws().lagIndexes();
    gateway.addToken(ANN, "*");
    assertThat(sweep().path("created").asInt()).isEqualTo(1);
    lag.close();
    sweep();
    gateway.clock().advance(FIVE_MINUTES);
    try (Interference empty =
        gateway
            .aws()
            .intercept(
                (call, service) ->
                    call.operation().equals("Query")
                        ? Answer.json(200, Json.parse("{\"Items\":[]}"))
                        : service.call())) {
      assertThat(sweep().path("deleted").asInt()).isZero();
    }
    assertThat(planKeys()).hasSize(2);
  }

  @Test
  void aFullAccountLeavesTheTokenOnTheSharedKey() {
    try (Interference full =
        gateway
            .aws()
            .intercept(
                (call, service) ->
                    call.operation().equals("POST")
                        ? Answer.awsError(429, "LimitExceededException", "Too many keys")
                        : service.call())) {
      assertThat(sweep().path("waiting").asInt()).isEqualTo(1);
    }
    gateway.clock().advance(FIVE_MINUTES);
    assertThat(keyOfACall()).isEqualTo(SHARED);
    assertThat(gateway.logs().toString()).contains("1 credentials still share");
  }

  @Test
  void thePlanStopsAFloodBeforeTheMcpFunctionButNeverACallWithinTheLimit() {
    sweep();
    gateway.clock().advance(FIVE_MINUTES);
    try (Gateway strict =
        gateway
            .twin()
            .setting("RATE_LIMIT_MAX", "1")
            .parameter("CredentialThrottle", "0")
            .parameter("CredentialBurst", "10")
            .start()) {
      gateway.clock().advance(Duration.ofMinutes(1));
      assertThat(ping(strict).status()).isEqualTo(200);
      int passed = 1;
      Response reply;
      while (!(reply = ping(strict)).body().contains("Too many requests. Try again shortly.")) {
        assertThat(++passed).isLessThan(500);
      }
      assertThat(passed).isEqualTo(10);
      assertThat(reply.status()).isEqualTo(429);
      assertThat(reply.header("Retry-After")).isEqualTo("1");
    }
  }

  @Test
  void aKeyThatSomeoneDisabledIsReplaced() {
    sweep();
    gateway.clock().advance(FIVE_MINUTES);
    String path = "/apikeys/" + planKeys().get(0).path("id").asText();
    JsonNode disabled = ((ObjectNode) manage("GET", path, "")).put("enabled", false);
    try (Interference edited =
        gateway
            .aws()
            .intercept(
                (call, service) ->
                    call.operation().equals("GET") && call.http().path().equals(path)
                        ? Answer.json(200, disabled)
                        : service.call())) {
      assertThat(sweep())
          .hasToString("{\"created\":1,\"deleted\":1,\"withdrawn\":1,\"waiting\":0}");
    }
    assertThat(keyOfACall()).isEqualTo(SHARED);
  }

  @Test
  void aKeyWithNoTagWorksUntilItsTokenEndsAndThenLeavesThePlan() {
    sweep();
    JsonNode tagged = planKeys().get(0);
    manage("DELETE", "/apikeys/" + tagged.path("id").asText(), "");
    String id =
        manage("POST", "/apikeys", Json.text(((ObjectNode) tagged).put("enabled", true)))
            .path("id")
            .asText();
    manage("POST", "/usageplans/CredentialPlan/keys", "{\"keyId\":\"" + id + "\"}");
    gateway.clock().advance(FIVE_MINUTES);

    try (Interference iam =
        gateway.aws().expectDenial(call -> call.http().path().equals("/apikeys/" + id))) {
      assertThat(sweep().path("created").asInt()).isZero();
      assertThat(keyOfACall()).isEqualTo(tagged.path("value").asText());
      revoke();
      assertThat(sweep().path("deleted").asInt()).isOne();
    }
    assertThat(planKeys()).isEmpty();
    assertThat(allKeys().findValuesAsText("id")).containsExactly(id);
  }

  @Test
  void aKeyThatCannotJoinThePlanIsDeletedAtOnce() {
    try (Interference refused =
        gateway
            .aws()
            .intercept(
                (call, service) ->
                    call.operation().equals("POST") && call.http().path().endsWith("/keys")
                        ? Answer.awsError(400, "BadRequestException", "No")
                        : service.call())) {
      assertThatThrownBy(this::sweep).isInstanceOf(FunctionError.class);
    }
    assertThat(allKeys()).isEmpty();
  }

  @Test
  void cleaningUpDeletesOnlyOldKeysOfThisPlanThatAreOutsideIt() {
    sweep();
    for (String name :
        List.of("gatehouse-CredentialPlan-old", "gatehouse-OtherPlan-old", "other")) {
      manage("POST", "/apikeys", "{\"name\":\"" + name + "\"}");
    }
    gateway.clock().advance(FIVE_MINUTES.plusSeconds(1));
    manage("POST", "/apikeys", "{\"name\":\"gatehouse-CredentialPlan-young\"}");
    AwsClients operator = new AwsClients(gateway.account().variablesFor("Operator"));

    try (ApiGatewayClient client = operator.build(ApiGatewayClient.builder(), "API_GATEWAY")) {
      new LeftoverKeys(client)
          .of("CredentialPlan", gateway.clock().instant())
          .forEach(leftover -> leftover.deletion().run());
    }

    assertThat(allKeys().findValuesAsText("name"))
        .hasSize(4)
        .doesNotContain("gatehouse-CredentialPlan-old");
  }

  private JsonNode sweep() {
    return gateway.admin("HousekeepingFunction", Gateway.action("sweep"));
  }

  private void revoke() {
    gateway.admin("TokensFunction", Gateway.action("revoke").put("id", token.path("id").asText()));
  }

  private Response ping() {
    return ping(gateway);
  }

  private Response ping(Gateway through) {
    return through
        .post("/mcp")
        .bearer(token.path("token").asText())
        .json("{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"ping\"}")
        .send();
  }

  private String keyOfACall() {
    assertThat(ping().status()).isEqualTo(200);
    return presented.get();
  }

  private List<JsonNode> planKeys() {
    return manage("GET", "/usageplans/CredentialPlan/keys", "").path("item").valueStream().toList();
  }

  private JsonNode allKeys() {
    return manage("GET", "/apikeys", "").path("item");
  }

  private JsonNode manage(String method, String path, String body) {
    Call call =
        new Call("http", "", method, path, Headers.NONE, body.getBytes(StandardCharsets.UTF_8));
    return Json.parse(gateway.account().apiKeys().handle(call).body());
  }
}
