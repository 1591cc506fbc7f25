package dev.gatehouse.e2e.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.json.Json;
import dev.gatehouse.testing.TestUpstream;
import dev.gatehouse.testing.TestUpstream.Seen;
import dev.gatehouse.testing.TestUpstream.Style;
import dev.gatehouse.upstream.Protocol;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every revision of client, before every style of upstream, by URL and as a Lambda function. */
class RevisionsTest {
  private static final String ARN = "arn:aws:lambda:eu-west-1:123456789012:function:tools:live";

  @ParameterizedTest
  @EnumSource(Style.class)
  void everyClientWorksWithAUrl(Style style) {
    try (TestUpstream upstream = new TestUpstream(style);
        Gateway gateway = Gateway.setup().upstream(upstream.url()).start()) {
      everyClientWorks(gateway);

      assertThat(upstream.seen("tools/call"))
          .hasSize(Protocol.ALL.size() + 1)
          .allSatisfy(
              call -> {
                assertThat(call.header("MCP-Protocol-Version"))
                    .isEqualTo(style.is("NEWEST") ? Protocol.NEWEST : "2025-06-18");
                assertThat(call.header("Mcp-Name")).isEqualTo(style.is("NEWEST") ? "look" : null);
              });
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"STATELESS_JSON", "STATEFUL_SSE", "NEWEST_SSE"})
  void everyClientWorksWithALambdaFunction(Style style) {
    try (TestUpstream upstream = new TestUpstream(style);
        Gateway gateway = Gateway.setup().upstream(ARN).start()) {
      gateway.aws().lambda(ARN, event -> asLambda(upstream, style, event));

      everyClientWorks(gateway);
    }
  }

  @Test
  void aServerWithNoHandshakeWorksToo() {
    try (TestUpstream upstream = new TestUpstream(Style.STATELESS_JSON);
        Gateway gateway = Gateway.setup().upstream(upstream.url()).start()) {
      upstream.script(
          "initialize",
          (seen, exchange) ->
              TestUpstream.reply(
                  exchange, 200, "application/json", "{\"error\":{\"code\":-32601}}"));
      Client client = Client.of(gateway, "tools:read");

      assertThat(client.connect().at("/serverInfo/name").asText()).isEqualTo("gatehouse");
      assertThat(client.tools()).containsExactly("look");
    }
  }

  @Test
  void anOldClientGetsParameterHeadersAndOnlyResultsThatItCanRead() {
    try (TestUpstream upstream = new TestUpstream(Style.NEWEST_JSON);
        Gateway gateway = Gateway.setup().upstream(upstream.url()).start()) {
      upstream.result(
          "tools/list",
          """
          {"tools": [{"name": "query", "outputSchema": {"type": "array"}, "inputSchema": {"properties":
            {"where": {"properties": {"city": {"x-mcp-header": "City"}}},
             "limit": {"x-mcp-header": "Limit"}, "unset": {"x-mcp-header": "Unset"}}}}]}""");
      upstream.result("tools/call", "{\"content\": [], \"structuredContent\": [1]}");
      Client old = Client.of(gateway, "*");

      Response reply = old.call("query", "{'where': {'city': 'Malmö'}, 'limit': 3}");

      Seen call = upstream.seen("tools/call").get(0);
      assertThat(call.header("Mcp-Param-City")).isEqualTo("=?base64?TWFsbcO2?=");
      assertThat(call.header("Mcp-Param-Limit")).isEqualTo("3");
      assertThat(call.header("Mcp-Param-Unset")).isNull();
      assertThat(Client.resultOf(reply)).isEqualTo(Client.json("{'content': []}"));
      assertThat(old.result("tools/list", "{}").findValue("outputSchema")).isNull();
      assertThat(old.result("ping", "{}")).isEmpty();
      assertThat(upstream.methods()).doesNotContain("ping");

      upstream.result("tools/call", "{\"resultType\": \"input_required\"}");
      assertThat(old.call("query").body()).contains("needs more input");
      Response newest =
          old.speaking(Protocol.NEWEST)
              .prepare("tools/call", "{'name': 'query'}")
              .header("Mcp-Param-Other", "as sent")
              .send();
      assertThat(Client.resultOf(newest).path("resultType").asText()).isEqualTo("input_required");
      assertThat(upstream.seen("tools/call").get(2).header("Mcp-Param-Other")).isEqualTo("as sent");
    }
  }

  @Test
  void withTheNewestRevisionOffAMixedUpClientIsServedAsAnOldOne() {
    try (Gateway strict = Gateway.start();
        Gateway lenient = strict.twin().setting("OFFER_NEWEST_REVISION", "false").start()) {
      Client first = Client.of(strict, "*");
      Client second = new Client(lenient, first.email, first.token);
      String params = Json.text(Protocol.asNewest(Json.object().put("name", "whoami")));

      assertThat(Client.refusal(first.send("tools/call", params))).isEqualTo("400 -32020");
      assertThat(second.result("tools/call", params).has("resultType")).isFalse();
      Response newest = second.speaking(Protocol.NEWEST).send("server/discover", "{}");
      assertThat(Client.refusal(newest)).isEqualTo("400 -32022");
      assertThat(Json.strings(newest.json().at("/error/data/supported"))).isEqualTo(Protocol.OLD);
    }
  }

  private static void everyClientWorks(Gateway gateway) {
    Client first = Client.of(gateway, "tools:read");
    Response bare =
        gateway
            .post("/mcp")
            .bearer(first.token)
            .json(
                Client.json(
                    "{'jsonrpc':'2.0','id':'a','method':'tools/call','params':{'name':'look'}}"))
            .send();
    assertThat(Client.resultOf(bare).at("/structuredContent/name").asText()).isEqualTo("look");
    assertThat(bare.json().path("id").asText()).isEqualTo("a");

    for (String revision : Protocol.ALL) {
      Client client = new Client(gateway, first.email, first.token).speaking(revision);
      boolean newest = revision.equals(Protocol.NEWEST);
      JsonNode handshake = client.connect();
      JsonNode list = client.result("tools/list", "{}");
      Response called = client.call("look", "{'n': 1}");

      assertThat(handshake.path("instructions").asText()).isEqualTo("Be kind.");
      assertThat(handshake.findValuesAsText("name")).containsExactly("test");
      assertThat(handshake.findValue("list")).isNull();
      assertThat(list.path("tools").findValuesAsText("name")).containsExactly("look");
      assertThat(called.json().path("id").asInt()).isEqualTo(7);
      assertThat(Client.resultOf(called).at("/structuredContent/arguments/n").asInt()).isOne();
      assertThat(Client.resultOf(called).has("resultType")).isEqualTo(newest);
      assertThat(client.call("change").status()).isEqualTo(403);
      if (newest) {
        assertThat(Json.strings(handshake.path("supportedVersions"))).isEqualTo(Protocol.ALL);
        assertThat(handshake.findValue("listChanged")).isNull();
        assertThat(List.of(handshake, list))
            .allMatch(r -> r.path("cacheScope").asText().equals("private") && r.has("ttlMs"));
      } else {
        assertThat(handshake.path("protocolVersion").asText()).isEqualTo(revision);
      }
    }
  }

  /** JSON-RPC itself, a string of events, or with sessions a proxy-style reply. */
  private static JsonNode asLambda(TestUpstream upstream, Style style, JsonNode event) {
    String session = event.at("/params/_meta").path("dev.gatehouse/session").textValue();
    TestUpstream.Answered answered = upstream.answer(event, session);
    if (!style.is("SSE")) {
      return answered.message() == null ? Json.object().nullNode() : answered.message();
    }
    String events = answered.message() == null ? "" : TestUpstream.event(answered.message());
    if (!style.is("STATEFUL")) {
      return TextNode.valueOf(events);
    }
    ObjectNode reply = Json.object().put("statusCode", answered.status());
    reply.putObject("headers").put("mcp-session-id", answered.session());
    byte[] body = events.getBytes(StandardCharsets.UTF_8);
    return reply.put("isBase64Encoded", true).put("body", Base64.getEncoder().encodeToString(body));
  }
}
