package dev.gatehouse.e2e.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.json.Json;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The stand-in is as awkward as API Gateway and CloudFront. Scripted functions show it. */
class RestApiTest {
  private static final String SHARED_KEY = "00000000000040008000000000000000";
  private static final Map<String, JsonNode> seen = new ConcurrentHashMap<>();
  private static volatile ObjectNode verdict;
  private static volatile ObjectNode reply;
  private static Gateway door;
  private static Gateway stage;

  @BeforeAll
  static void start() {
    door = Gateway.setup().tap((id, event, real) -> script(id, event)).start();
    stage = door.twin().stage("test").tap((id, event, real) -> script(id, event)).start();
  }

  @AfterAll
  static void stop() {
    stage.close();
    door.close();
  }

  @BeforeEach
  void reset() {
    seen.clear();
    verdict = verdict("Allow", "*");
    reply = Json.object().put("statusCode", 200).put("body", "{}");
  }

  private static JsonNode script(String id, JsonNode event) {
    seen.put(id, event);
    return id.equals("AuthorizerFunction") ? verdict : reply;
  }

  private static ObjectNode verdict(String effect, String resource) {
    ObjectNode made = Json.object().put("principalId", "p").put("usageIdentifierKey", SHARED_KEY);
    made.putObject("policyDocument")
        .putArray("Statement")
        .addObject()
        .put("Effect", effect)
        .put("Action", "execute-api:Invoke")
        .put("Resource", resource);
    return made;
  }

  @ParameterizedTest
  @CsvSource({
    "POST, /mcp, AuthorizerFunction McpFunction",
    "DELETE, /mcp/, AuthorizerFunction McpFunction",
    "OPTIONS, /mcp, McpFunction",
    "POST, /mcp/oauth/token, TokenFunction",
    "POST, /token, TokenFunction",
    "POST, /mcp/other, MetadataFunction",
    "GET, /, MetadataFunction",
    "GET, /cp, PanelFunction",
    "GET, /cp/mcp/tokens, PanelFunction",
    "GET, /cpx, MetadataFunction",
  })
  void routesFollowTheTemplate(String method, String path, String functions) {
    assertThat(stage.request(method, path).send().status()).isEqualTo(200);
    assertThat(seen).containsOnlyKeys(functions.split(" "));
  }

  @Test
  void theHostRootOfAStageUrlIsForbidden() {
    String root = stage.base().replace("/test", "");
    assertThat(stage.get(root + "/health").send().status()).isEqualTo(403);
    assertThat(stage.get(root + "/testing/health").send().status()).isEqualTo(403);
    assertThat(seen).isEmpty();
  }

  @Test
  void headerNamesKeepTheirCaseAndSingleMapsKeepTheLastValue() throws IOException {
    raw(
        stage,
        "GET /test/x?a=1&a=2+3;b=%2B",
        "Host: localhost",
        "x-ONE: 1",
        "x-ONE: 2",
        "X-One: 3");
    JsonNode event = seen.get("MetadataFunction");
    assertThat(event.at("/headers/x-ONE").asText()).isEqualTo("2");
    assertThat(event.at("/multiValueHeaders/x-ONE")).hasToString("[\"1\",\"2\"]");
    assertThat(event.at("/headers/X-One").asText()).isEqualTo("3");
    assertThat(event.path("queryStringParameters")).hasToString("{\"a\":\"2 3\",\"b\":\"+\"}");
    assertThat(event.path("path").asText()).isEqualTo("/x");
    assertThat(event.at("/requestContext/path").asText()).isEqualTo("/test/x");
  }

  @Test
  void theAuthorizerSeesNoBodyAndItsContextArrivesAsText() {
    verdict.putObject("context").put("number", 7).put("flag", true);
    stage.post("/mcp").json("{\"a\":\"é\"}").send();
    assertThat(seen.get("AuthorizerFunction").has("body")).isFalse();
    JsonNode event = seen.get("McpFunction");
    assertThat(event.path("body").asText()).isEqualTo("{\"a\":\"é\"}");
    assertThat(event.at("/requestContext/authorizer/number").textValue()).isEqualTo("7");
    assertThat(event.at("/requestContext/authorizer/flag").textValue()).isEqualTo("true");
    assertThat(event.path("queryStringParameters").isNull()).isTrue();
  }

  @Test
  void aDenyIsA401WithHeadersFromTheContextAndAnUnescapedBody() {
    verdict = verdict("Deny", "*");
    verdict.putObject("context").put("challenge", "Bearer a=\"b\"").put("message", "say \"$1\"");
    Response refused = stage.post("/mcp").send();
    assertThat(refused.status()).isEqualTo(401);
    assertThat(refused.header("WWW-Authenticate")).isEqualTo("Bearer a=\"b\"");
    assertThat(refused.header("Access-Control-Allow-Origin")).isNull();
    assertThat(refused.body()).contains("\"say \"$1\"\"");
    assertThat(seen).doesNotContainKey("McpFunction");
  }

  @Test
  void anAllowForAnotherResourceIsADeny() {
    verdict = verdict("Allow", "arn:aws:execute-api:*/test/GET/mcp");
    assertThat(stage.post("/mcp").send().status()).isEqualTo(401);
    assertThat(stage.get("/mcp").send().status()).isEqualTo(200);
  }

  @Test
  void aNestedContextOrAnUnknownKeyLetsNobodyIn() {
    verdict.putObject("context").putArray("scopes");
    assertThat(stage.post("/mcp").send().status()).isEqualTo(503);
    verdict = verdict("Allow", "*").put("usageIdentifierKey", "x".repeat(32));
    assertThat(stage.post("/mcp").send().status()).isEqualTo(503);
    assertThat(seen).doesNotContainKey("McpFunction");
  }

  @Test
  void aFunctionsOwnChallengeIsRenamed() {
    reply.put("statusCode", 403).putObject("headers").put("WWW-Authenticate", "Bearer");
    Response refused = door.get("/x").send();
    assertThat(refused.header("WWW-Authenticate")).isNull();
    assertThat(refused.header("x-amzn-Remapped-WWW-Authenticate")).isEqualTo("Bearer");
  }

  @Test
  void aMalformedReplyIsA502() {
    reply.put("extra", 1);
    assertThat(stage.get("/x").send().status()).isEqualTo(502);
  }

  @Test
  void onlyTheFrontDoorRestoresAChallengeAndOnlyFromASuccess() {
    reply.putObject("headers").put("x-gatehouse-status", "403").put("x-gatehouse-challenge", "C");
    Response restored = door.get("/x").send();
    assertThat(restored.status()).isEqualTo(403);
    assertThat(restored.header("WWW-Authenticate")).isEqualTo("C");
    assertThat(restored.header("x-gatehouse-status")).isNull();
    assertThat(stage.get("/x").send().status()).isEqualTo(200);
    reply.put("statusCode", 400);
    assertThat(door.get("/x").send().header("WWW-Authenticate")).isNull();
  }

  @Test
  void theFrontDoorReplacesWhatACallerClaimsAboutItself() {
    door.get("/x")
        .from("203.0.113.9")
        .header("X-Gatehouse-Ip", "198.51.100.1")
        .header("X-Forwarded-For", "198.51.100.1")
        .send();
    JsonNode event = seen.get("MetadataFunction");
    assertThat(event.at("/headers/X-Gatehouse-Ip").isMissingNode()).isTrue();
    assertThat(event.at("/headers/x-gatehouse-ip").asText()).isEqualTo("203.0.113.9");
    assertThat(event.at("/headers/X-Forwarded-For").asText())
        .startsWith("198.51.100.1, 203.0.113.9");
    assertThat(event.at("/requestContext/identity/sourceIp").asText()).isNotEqualTo("203.0.113.9");
    assertThat(event.at("/requestContext/path").asText()).isEqualTo("/prod/x");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Host: example.com", "Host: localhost.example.com:80", "Accept: */*"})
  void aForeignHostIsRefused(String header) throws IOException {
    assertThat(raw(door, "GET /health", header)).startsWith("HTTP/1.1 403");
    assertThat(seen).isEmpty();
  }

  @Test
  void aBadEscapeInTheUrlIsA400() throws IOException {
    assertThat(raw(door, "GET /x?a=%zz", "Host: localhost")).startsWith("HTTP/1.1 400");
  }

  @Test
  void headersOverTenKilobytesAreRefusedBeforeAnyFunction() {
    assertThat(stage.get("/x").header("X-Big", "a".repeat(9000)).send().status()).isEqualTo(200);
    seen.clear();
    assertThat(stage.get("/x").header("X-Big", "a".repeat(10_241)).send().status()).isEqualTo(413);
    assertThat(seen).isEmpty();
  }

  @Test
  void plainHttpIsForbiddenInProductionBeforeAnyFunction() {
    try (Gateway production =
        door.twin()
            .setting("ENVIRONMENT", "production")
            .tap((id, event, real) -> script(id, event))
            .start()) {
      assertThat(production.post("/mcp").bearer("any").send().status()).isEqualTo(403);
      assertThat(seen).isEmpty();
      assertThat(production.post("/mcp").asHttps().send().status()).isEqualTo(200);
    }
  }

  @Test
  void theStageThrottleAnswers429WithRetryAfter() {
    try (Gateway closed =
        door.twin().parameter("PublicThrottle", "0").parameter("PublicBurst", "0").start()) {
      Response throttled = closed.post("/mcp/oauth/token").send();
      assertThat(throttled.status()).isEqualTo(429);
      assertThat(throttled.header("Retry-After")).isEqualTo("1");
    }
  }

  private static String raw(Gateway gateway, String line, String... headers) throws IOException {
    try (Socket socket = new Socket("127.0.0.1", URI.create(gateway.base()).getPort())) {
      String head = line + " HTTP/1.1\r\n" + String.join("\r\n", headers);
      socket
          .getOutputStream()
          .write((head + "\r\nConnection: close\r\n\r\n").getBytes(StandardCharsets.UTF_8));
      return new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
