package dev.gatehouse.e2e.limits;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.e2e.Aws.Interference;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.testing.Fixture;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Neither a burst nor a lagging index takes the number of clients past OAUTH_MAX_CLIENTS. */
class MaxClientsTest {
  private static final int MAX = 4;
  private static final String REDIRECT = "https://app.example/cb";

  @AutoClose
  private static final Gateway gateway =
      Gateway.setup().setting("OAUTH_MAX_CLIENTS", Integer.toString(MAX)).start();

  @AfterEach
  void removeAll() {
    clients().forEach(MaxClientsTest::remove);
  }

  @Test
  void burstsIntoAnEmptyAndAFullServerStayWithinIt() {
    for (int burst = 0; burst < 2; burst++) {
      List<Response> replies = Fixture.race(16, MaxClientsTest::register);

      assertThat(clients()).hasSizeBetween(1, MAX);
      assertThat(replies)
          .filteredOn(reply -> reply.status() != 201)
          .allMatch(reply -> reply.body().contains("OAUTH_MAX_CLIENTS"));
    }
    IntStream.range(0, MAX).forEach(i -> assertThat(register(i).status()).isEqualTo(201));
    assertThat(clients()).hasSize(MAX);
  }

  @Test
  void clientsThatTheIndexDoesNotShowYetAreCounted() {
    try (Interference lag = gateway.aws().lagIndexes()) {
      assertThat(IntStream.range(0, MAX + 1).map(i -> register(i).status()))
          .containsExactly(201, 201, 201, 201, 403);
    }
    assertThat(clients()).hasSize(MAX);
  }

  @Test
  void aRemovalMakesRoomAtOnceAndARefusalTakesNone() {
    IntStream.range(0, MAX - 1).forEach(i -> add());
    remove(add().path("result"));
    JsonNode last = add();
    assertThat(last.path("ok").asBoolean()).isTrue();
    assertThat(add().path("error").asText()).contains("limit of 4 clients");
    remove(last.path("result"));
    assertThat(add().path("ok").asBoolean()).isTrue();
  }

  @Test
  void aRegistrationThatAnOutageEndedStopsCountingAfterFiveMinutes() {
    IntStream.range(0, MAX - 1).forEach(i -> add());
    try (Interference down = gateway.aws().fail(call -> call.operation().equals("PutItem"))) {
      assertThat(register(0).status()).isEqualTo(503);
    }
    gateway.clock().advance(Duration.ofSeconds(301));
    assertThat(register(0).status()).isEqualTo(201);
  }

  private static Response register(int caller) {
    return gateway
        .post("/mcp/oauth/register")
        .from("198.51.100." + caller)
        .json("{\"client_name\":\"App\",\"redirect_uris\":[\"" + REDIRECT + "\"]}")
        .send();
  }

  private static JsonNode add() {
    return gateway.invoke(
        "ClientsFunction",
        Gateway.action("add").put("name", "Desk").put("redirect_uris", REDIRECT));
  }

  private static void remove(JsonNode client) {
    gateway.admin(
        "ClientsFunction", Gateway.action("remove").set("client_id", client.required("client_id")));
  }

  private static JsonNode clients() {
    return gateway.admin("ClientsFunction", Gateway.action("list")).path("items");
  }
}
