package dev.gatehouse.e2e.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.EventReader;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.json.Json;
import dev.gatehouse.testing.TestUpstream;
import dev.gatehouse.testing.TestUpstream.Seen;
import dev.gatehouse.testing.TestUpstream.Style;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The upstream sends an event only once the test has seen the last, so nothing here is timed. */
@Timeout(120)
class StreamingTest {
  private static final String ELICIT =
      "{'jsonrpc':'2.0','id':12345678901234567890,'method':'elicitation/create','params':{'message':'Sure?'}}";

  @AutoClose static final TestUpstream UPSTREAM = new TestUpstream(Style.STATEFUL_SSE);

  @AutoClose
  static final Gateway GATEWAY =
      Gateway.setup()
          .upstream(UPSTREAM.url())
          .policy("domains: {notes: {resources: ['notes://*']}, pay: {resources: ['pay://*']}}")
          .setting("STREAMING", "true")
          .setting("RATE_LIMIT_MAX", "3")
          .start();

  @BeforeEach
  void reset() {
    UPSTREAM.reset();
  }

  @Test
  void eachEventArrivesBeforeTheUpstreamSendsTheNext() throws Exception {
    Client client = connected("*");
    HeldCall held = HeldCall.at(UPSTREAM, "tools/call", HeldCall.PROGRESS);

    try (EventReader stream = client.stream("look")) {
      assertThat(stream.header("Content-Type")).isEqualTo("text/event-stream");
      assertThat(stream.header("X-RateLimit-Remaining")).isEqualTo("2");
      assertThat(stream.next()).isEqualTo(Client.json(HeldCall.PROGRESS));
      held.send(
          "{'jsonrpc':'2.0','method':'notifications/message','params':{'data':'two\\nlines é'}}");
      assertThat(stream.next().at("/params/data").asText()).isEqualTo("two\nlines é");
      held.finish();
      assertThat(stream.next())
          .isEqualTo(Client.json("{'jsonrpc':'2.0','id':7,'result':{'content':[]}}"));
      assertThat(stream.next()).isNull();
    }
    assertThat(client.audited()).singleElement().asString().contains("\"status\":\"success\"");
  }

  @Test
  void aQuickCallIsPlainJsonAndEachRefusalKeepsItsStatus() {
    Client client = connected("tools:read");

    assertThat(client.call("look").header("Content-Type")).startsWith("application/json");
    Response forbidden = client.call("change");
    assertThat(forbidden.status()).isEqualTo(403);
    assertThat(forbidden.header("WWW-Authenticate")).contains("insufficient_scope");
    client.call("look");
    Response throttled = client.call("look");
    assertThat(Client.refusal(throttled)).isEqualTo("429 -32005");
    assertThat(throttled.json().path("id").asInt()).isEqualTo(7);
    assertThat(throttled.header("Retry-After")).isEqualTo("60");
    assertThat(GATEWAY.post("/mcp").json("{}").send().status()).isEqualTo(401);
    assertThat(UPSTREAM.seen("tools/call")).hasSize(2);
  }

  @Test
  void anAnswerGoesBackThroughAnyInstanceEvenAtTheRateLimitAndFromNobodyElse() throws Exception {
    Client client = connected("*");
    client.call("look");
    client.call("look");
    HeldCall held = HeldCall.at(UPSTREAM, "tools/call", ELICIT);

    try (Gateway other = GATEWAY.twin().start();
        EventReader stream = client.stream("change")) {
      String answer = "{'jsonrpc':'2.0','id':%s,'result':{'action':'accept'}}";
      String signed = answer.formatted(stream.next().get("id"));
      Client secondSession = client.at(GATEWAY);
      secondSession.connect();

      assertThat(connected("*").raw(signed).status()).isEqualTo(400);
      assertThat(secondSession.raw(signed).status()).isEqualTo(400);
      assertThat(client.raw(answer.formatted("12345678901234567890")).status()).isEqualTo(400);
      assertThat(UPSTREAM.seen("POST")).isEmpty();
      assertThat(client.call("look").status()).isEqualTo(429);
      assertThat(client.at(other).raw(signed).status()).isEqualTo(202);

      Seen given = UPSTREAM.seen("POST").get(0);
      assertThat(given.json()).isEqualTo(Client.json(answer.formatted("12345678901234567890")));
      assertThat(given.header("Mcp-Session-Id"))
          .isEqualTo(UPSTREAM.seen("tools/call").get(0).header("Mcp-Session-Id"));
      held.finish();
      assertThat(stream.next().has("result")).isTrue();
    }
  }

  @Test
  void whatTheCallerMayNotSeeIsWithheld() throws Exception {
    String updated =
        "{'jsonrpc':'2.0','method':'notifications/resources/updated','params':{'uri':'%s'}}";
    Client client = connected("tools:read", "notes:read");
    HeldCall.at(
            UPSTREAM,
            "tools/call",
            updated.formatted("pay://salaries"),
            "{'jsonrpc':'2.0','method':'notifications/unheard-of'}",
            "{'jsonrpc':'2.0','id':1,'method':'files/read'}",
            updated.formatted("notes://1"))
        .finish();

    try (EventReader stream = client.stream("look")) {
      assertThat(stream.next().at("/params/uri").asText()).isEqualTo("notes://1");
      assertThat(stream.next().has("result")).isTrue();
    }
    assertThat(UPSTREAM.seen("POST").get(0).json().at("/error/code").asInt()).isEqualTo(-32601);
  }

  @Test
  void aSilentCallBecomesAStreamAndIsKeptAlive() throws Exception {
    Client client = connected("*");
    HeldCall held = HeldCall.at(UPSTREAM, "tools/call");
    var opening = CompletableFuture.supplyAsync(() -> client.stream("look"));
    held.awaitArrival();

    GATEWAY.clock().advance(Duration.ofSeconds(10));
    try (EventReader stream = opening.get()) {
      assertThat(stream.skipTo(": ")).isEqualTo("keep-alive");
      // Each comment is due 15 s after the last was written, which may be just after it was read.
      var next = CompletableFuture.supplyAsync(() -> stream.skipTo(": "));
      while (!next.isDone()) {
        GATEWAY.clock().advance(Duration.ofSeconds(15));
        Thread.sleep(100);
      }
      assertThat(next.get()).isEqualTo("keep-alive");
      held.finish();
      assertThat(stream.next().has("result")).isTrue();
    }
  }

  @Test
  void aClientThatTakesOnlyJsonGetsItAfterALongCall() throws Exception {
    Client client = Client.of(GATEWAY, "*");
    HeldCall held = HeldCall.at(UPSTREAM, "tools/call", HeldCall.PROGRESS);
    var opening =
        CompletableFuture.supplyAsync(
            GATEWAY.toolCall("look", Json.object()).bearer(client.token)::open);
    held.awaitArrival();

    GATEWAY.clock().advance(Duration.ofSeconds(10));
    try (EventReader reply = opening.get()) {
      held.finish();
      assertThat(reply.header("Content-Type")).isEqualTo("application/json");
      assertThat(Json.parse("{" + reply.skipTo("{")).has("result")).isTrue();
    }
  }

  @Test
  void aCallPastItsTimeEndsWithAnErrorAndIsCancelled() throws Exception {
    try (Gateway impatient = GATEWAY.twin().setting("UPSTREAM_TIMEOUT", "3").start()) {
      Client client = connected("*").at(impatient);
      client.tools();
      HeldCall.at(UPSTREAM, "tools/call", HeldCall.PROGRESS);

      try (EventReader stream = client.stream("look")) {
        stream.next();
        assertThat(stream.next().toString()).contains("\"id\":7", "within 3 s", "UpstreamTimeout");
      }
      assertThat(UPSTREAM.seen("notifications/cancelled")).hasSize(1);
      assertThat(client.audited().get(0).toString()).contains("\"status\":\"error\"", "timed out");
    }
  }

  @Test
  void onTheBufferedPathACallThatNeededAStreamNamesTheParameter() {
    try (Gateway buffered =
        GATEWAY.twin().setting("STREAMING", "false").setting("UPSTREAM_TIMEOUT", "3").start()) {
      Client client = connected("*").at(buffered);
      HeldCall.at(
          UPSTREAM,
          "tools/call",
          ELICIT,
          "{'jsonrpc':'2.0','id':7,'error':{'code':-1,'message':'No'}}");
      assertThat(client.call("look").body()).contains("asked the client", "Streaming=true");

      HeldCall.at(UPSTREAM, "tools/call");
      assertThat(client.call("look").body()).contains("timed out", "Streaming=true");
    }
  }

  @Test
  void theStandaloneStreamIsOffUntilAskedForAndThenPassesThePolicy() throws Exception {
    Client client = connected("notes:read");
    Response refused = client.request("GET").send();
    assertThat(refused.status()).isEqualTo(405);
    assertThat(refused.body()).contains("StandaloneStream=true");

    String updated =
        "{'jsonrpc':'2.0','method':'notifications/resources/updated','params':{'uri':'%s'}}";
    HeldCall held = HeldCall.at(UPSTREAM, "GET");
    try (Gateway on = GATEWAY.twin().setting("STANDALONE_STREAM", "true").start();
        EventReader stream = client.at(on).request("GET").open()) {
      held.send(updated.formatted("pay://salaries"));
      held.send(updated.formatted("notes://1"));
      assertThat(stream.next().at("/params/uri").asText()).isEqualTo("notes://1");
      held.finish();
      assertThat(stream.next()).isNull();
      assertThat(client.at(on).request("GET").header("Last-Event-ID", "made.up").send().status())
          .isEqualTo(400);
    }
  }

  private static Client connected(String... scopes) {
    Client client = Client.of(GATEWAY, scopes);
    client.connect();
    return client;
  }
}
