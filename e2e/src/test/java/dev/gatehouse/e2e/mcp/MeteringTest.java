package dev.gatehouse.e2e.mcp;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.AwsCall;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.testing.TestUpstream;
import dev.gatehouse.testing.TestUpstream.Style;
import dev.gatehouse.upstream.Protocol;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rate limit, what a call costs, and what happens when the store or a secret is out. */
class MeteringTest {
  @AutoClose static final TestUpstream UPSTREAM = new TestUpstream(Style.STATEFUL_JSON);
  @AutoClose static final Gateway GATEWAY = Gateway.setup().upstream(UPSTREAM.url()).start();

  private final Client client = Client.of(GATEWAY, "tools:read");

  @BeforeEach
  void reset() {
    UPSTREAM.reset();
  }

  @Test
  void ofTwoHundredConcurrentCallsOnTwoInstancesExactlySixtyGetThrough() {
    try (Gateway twin = GATEWAY.twin().start()) {
      List<Client> clients = List.of(client, new Client(twin, client.email, client.token));

      List<Response> replies = Fixture.race(200, i -> clients.get(i % 2).call("look"));

      assertThat(replies.stream().collect(groupingBy(Client::refusal, counting())))
          .as(() -> "" + GATEWAY.logs().stream().filter(line -> line.contains("ERROR")).findFirst())
          .isEqualTo(Map.of("200 none", 60L, "429 -32005", 140L));
      assertThat(replies)
          .filteredOn(reply -> reply.status() == 200)
          .extracting(reply -> Integer.parseInt(reply.header("X-RateLimit-Remaining")))
          .containsExactlyInAnyOrderElementsOf(IntStream.range(0, 60).boxed().toList());
      assertThat(replies)
          .filteredOn(reply -> reply.status() == 429)
          .allMatch(reply -> reply.header("Retry-After").equals("60"));
      assertThat(UPSTREAM.seen("tools/call")).hasSize(60);
    }
    assertThat(client.call("change").status()).as("the limit comes before scope").isEqualTo(429);
    assertThat(Client.of(GATEWAY, "tools:read").call("look").status()).isEqualTo(200);
    GATEWAY.clock().advance(Duration.ofSeconds(60));
    assertThat(client.call("look").header("X-RateLimit-Remaining")).isEqualTo("59");
    assertThat(client.call("change").status()).isEqualTo(403);
    assertThat(String.join("", GATEWAY.logs()))
        .contains("\"Allowed\":1", "\"Denied\":1", "\"Throttled\":1");
  }

  @ParameterizedTest
  @ValueSource(strings = {Protocol.LATEST_OLD, Protocol.NEWEST})
  void aSteadyCallIsThreeStoreTripsAndOneUpstreamCall(String revision) {
    client.speaking(revision).connect();
    client.call("look");
    GATEWAY.aws().takeCalls();
    UPSTREAM.reset();

    Client.resultOf(client.call("look"));

    assertThat(GATEWAY.aws().takeCalls())
        .extracting(AwsCall::toString)
        .containsExactly(
            "AuthorizerFunction dynamodb:BatchGetItem",
            "McpFunction dynamodb:UpdateItem",
            "McpFunction dynamodb:PutItem");
    assertThat(UPSTREAM.methods()).containsExactly("tools/call");
  }

  @ParameterizedTest
  @ValueSource(strings = {"AuthorizerFunction", "McpFunction"})
  void aStoreOutageIsARetryable503AndNeverAccess(String function) {
    try (var outage = GATEWAY.aws().fail(c -> c.isStore() && c.function().equals(function))) {
      Response reply = client.call("look");

      assertThat(reply.status()).isEqualTo(503);
      assertThat(reply.header("Retry-After")).isNotNull();
      assertThat(reply.header("WWW-Authenticate")).isNull();
      assertThat(UPSTREAM.seen()).isEmpty();
    }
    Client.resultOf(client.call("look"));
  }

  @Test
  void withoutItsSecretTheUpstreamIsNotCalled() {
    try (Gateway twin = GATEWAY.twin().setting("UPSTREAM_SECRET", "missing").start()) {
      assertThat(new Client(twin, client.email, client.token).call("look").status()).isEqualTo(503);
      assertThat(UPSTREAM.seen()).isEmpty();
    }
  }

  @Test
  void aCallThatRanIsAuditedInTheLogIfTheTableRefusesIt() {
    // A stack's first assertion stores its key.
    GATEWAY.get("/.well-known/jwks.json").send();
    try (var outage = GATEWAY.aws().fail(call -> call.operation().equals("PutItem"))) {
      Client.resultOf(client.call("look", "{'api_key': 'hunter2'}"));
    }

    assertThat(GATEWAY.logs())
        .filteredOn(line -> line.contains(client.email))
        .singleElement()
        .asString()
        .contains("\"tool\":\"look\"", "\"status\":\"success\"")
        .doesNotContain("hunter2", client.token);
  }
}
