package dev.gatehouse.e2e.faults;

import static dev.gatehouse.e2e.Gateway.PASSWORD;
import static dev.gatehouse.e2e.Gateway.action;
import static dev.gatehouse.e2e.faults.World.ANN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.e2e.Aws;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.oauth.OAuthClient;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.template.Stack;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** What a healthy DynamoDB may do and dynalite never does, and a call that really hangs. */
class AwkwardStoreTest {
  private static World world;

  @BeforeAll
  static void start() throws IOException {
    world = new World();
  }

  @AfterAll
  static void stop() {
    world.close();
  }

  @TestFactory
  Stream<DynamicTest> everyFlowWorksWhenBatchesComeAKeyAtATimeAndQueriesBeginWithAnEmptyPage() {
    return Flow.all().stream()
        .map(
            flow ->
                dynamicTest(
                    flow.name(),
                    () -> {
                      Trial trial = flow.prepare().apply(world);
                      world.pass(Duration.ofMinutes(6));
                      trial.lastly().run();
                      Response reply;
                      try (Aws.Interference batches = world.intercept(readingOnly(1));
                          Aws.Interference pages = world.intercept(emptyPagesFirst())) {
                        reply = trial.request().get();
                      }
                      assertThat(reply.status()).as(reply.body()).isEqualTo(trial.status());
                      trial.afterwards().accept(reply);
                    }));
  }

  @Test
  void keysThatStayUnreadAreAnOutageAndNotAnUnknownToken() {
    JsonNode token = world.gateway.createToken(ANN, "*").path("token");
    try (Aws.Interference batches = world.intercept(readingOnly(0))) {
      world.expect(503, token);
      assertThat(world.whoami().basic(ANN, PASSWORD).send().status()).isEqualTo(503);
    }
    world.expect(200, token);
  }

  @Test
  void anEmptyPageEndsNoList() {
    world.client().connect();
    for (String function : List.of("Tokens", "Users", "Clients", "Activity")) {
      JsonNode whole = world.admin(function, action("list")).json();
      assertThat(whole.path("items")).isNotEmpty();
      try (Aws.Interference pages = world.intercept(emptyPagesFirst())) {
        assertThat(world.admin(function, action("list")).json()).isEqualTo(whole);
      }
    }
  }

  @Test
  void anEmptyPageDoesNotKeepAFullServerFromMakingRoomForAClient() {
    world.client();
    try (Gateway full = world.gateway.twin().setting("OAUTH_MAX_CLIENTS", "1").start();
        Aws.Interference pages = full.aws().intercept(emptyPagesFirst())) {
      Response reply = full.post("/register").json(OAuthClient.metadata("app:/cb")).send();
      assertThat(reply.status()).as(reply.body()).isEqualTo(201);
    }
  }

  @Test
  void aReplyThatNeverComesIsAskedForAgain() {
    JsonNode token = world.gateway.createToken(ANN, "*").path("token");
    CompletableFuture<Answer> never = new CompletableFuture<>();
    AtomicBoolean first = new AtomicBoolean(true);
    try (Aws.Interference hang =
        world.intercept(
            (call, service) ->
                call.isStore() && first.getAndSet(false) ? never.join() : service.call())) {
      world.expect(200, token);
    } finally {
      never.cancel(true);
    }
    assertThat(first).isFalse();
  }

  /** Lambda may end the function at any moment after this, with the audit entry unwritten. */
  @Test
  void aToolCallIsInTheLogBeforeTheUpstreamHearsOfIt() {
    JsonNode token = world.gateway.createToken(ANN, "*");
    world.relay.toolCall("erase", Json.object()).bearer(token.path("token").asText()).send();
    assertThat(world.loggedBeforeTheLastTool)
        .anyMatch(line -> line.contains("\"erase\"") && line.contains(token.path("id").asText()));
  }

  private static Aws.Interceptor readingOnly(int count) {
    return (call, service) -> {
      Answer answer = service.call();
      if (!call.operation().equals("BatchGetItem")) {
        return answer;
      }
      List<JsonNode> keys = call.body().findValue("Keys").valueStream().toList();
      List<JsonNode> read = keys.subList(0, count).stream().map(key -> key.get("pk")).toList();
      ObjectNode reply = (ObjectNode) Json.parse(answer.body());
      reply
          .withObject("/Responses")
          .withArray(Stack.TABLE)
          .removeIf(item -> !read.contains(item.get("pk")));
      if (keys.size() > count) {
        reply
            .withArray("/UnprocessedKeys/" + Stack.TABLE + "/Keys")
            .addAll(keys.subList(count, keys.size()));
      }
      return Answer.json(200, reply);
    };
  }

  /** Answers each new query with no item, and a next key at the very start of its range. */
  private static Aws.Interceptor emptyPagesFirst() {
    Set<JsonNode> seen = ConcurrentHashMap.newKeySet();
    return (call, service) -> {
      JsonNode query = call.body();
      if (!call.operation().equals("Query") || query.has("ExclusiveStartKey") || !seen.add(query)) {
        return service.call();
      }
      JsonNode values = query.path("ExpressionAttributeValues");
      JsonNode start =
          values.has(":a")
              ? values.get(query.path("ScanIndexForward").asBoolean() ? ":a" : ":z")
              : Json.object().put("S", "!");
      ObjectNode reply = Json.object().put("Count", 0);
      reply.putArray("Items");
      ObjectNode key = reply.putObject("LastEvaluatedKey");
      String index = query.path("IndexName").asText();
      for (String prefix : List.of("", index.isEmpty() ? "" : index.substring(0, 1))) {
        key.set(prefix + "pk", values.get(":p"));
        key.set(prefix + "sk", start);
      }
      return Answer.json(200, reply);
    };
  }
}
