package dev.gatehouse.e2e.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Setup;
import dev.gatehouse.json.Json;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HealthyGatewayTest {
  private static final String APP = "https://app.example.com";
  private static final String UPSTREAM = "arn:aws:lambda:us-east-1:123456789012:function:upstream";
  private static final String POLICY =
      """
      unlisted: deny
      domains:
        notes:
          description: Notes
          tools: { read_note: read, delete_note: write }
      """;

  private final List<String> upstreamSaw = new CopyOnWriteArrayList<>();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyCheckPassesAtAHostRootAndUnderAStage(boolean staged) {
    Setup setup = Gateway.setup().setting("WEB_ALLOWED_ORIGINS", APP);
    try (Gateway gateway = (staged ? setup.stage("prod") : setup).start()) {
      String pasted = "Bearer " + token(gateway, "tools:read") + "\n";
      Examination seen =
          Examination.of(gateway.url("/mcp"), "--token", pasted, "--origin", APP + "/", "--json");

      assertThat(seen.exit()).as(seen.printed()).isZero();
      assertThat(seen.checks("skip")).containsExactly("https");
      assertThat(seen.check("scope-challenge").path("detail").asText())
          .contains(staged ? "API Gateway renames" : "insufficient_scope challenge");
    }
  }

  @Test
  void whatCannotBeJudgedIsSkippedWithTheReason() {
    try (Gateway gateway = Gateway.setup().setting("OAUTH_ENABLED", "false").start()) {
      Examination seen = Examination.of(gateway.url("/mcp"));

      assertThat(seen.exit()).as(seen.printed()).isZero();
      assertThat(seen.printed())
          .contains(
              "OAuth is switched off",
              "Give --token",
              "Give --origin",
              "7 passed, 0 failed, 11 skipped.");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPagedUpstreamOfEitherRevisionIsListedAndNoneOfItsToolsRuns(boolean handshake) {
    try (Gateway gateway = Gateway.setup().upstream(UPSTREAM).start()) {
      gateway.aws().lambda(UPSTREAM, request -> upstream(request, handshake));
      Examination seen =
          Examination.of(gateway.url("/mcp"), "--token", token(gateway, "tools:read"), "--json");

      assertThat(seen.checks("pass")).as(seen.printed()).contains("tool-list", "scope-challenge");
      assertThat(seen.check("tool-list").path("detail").asText())
          .isEqualTo("The token sees 1 tool.");
      assertThat(upstreamSaw).contains("tools/list").doesNotContain("tools/call");
    }
  }

  @Test
  void aNamedToolIsCalledOnlyIfTheTokenCannotSeeIt() {
    try (Gateway gateway = Gateway.setup().upstream(UPSTREAM).policy(POLICY).start()) {
      gateway.aws().lambda(UPSTREAM, request -> upstream(request, true));
      String url = gateway.url("/mcp");
      String token = token(gateway, "notes:read");

      assertThat(Examination.of(url, "--token", token).printed())
          .containsPattern("skip  scope-challenge .*--denied-tool");
      assertThat(Examination.of(url, "--token", token, "--denied-tool", "delete_note").printed())
          .contains("pass  scope-challenge");
      assertThat(Examination.of(url, "--token", token, "--denied-tool", "read_note").printed())
          .contains("The token may use read_note, so it was not called.");
      assertThat(upstreamSaw).doesNotContain("tools/call");
    }
  }

  @Test
  void wrongUsageEndsWith2BeforeAnyRequest() {
    try (Gateway gateway = Gateway.start()) {
      Examination noPath = Examination.of(gateway.base());
      Examination twoWords = Examination.of(gateway.url("/mcp"), "--token", "two words");

      assertThat(List.of(noPath.exit(), twoWords.exit())).containsOnly(2);
      assertThat(noPath.printed()).contains("ends in /mcp");
      assertThat(twoWords.printed()).contains("--token must be one word");
    }
  }

  private static String token(Gateway gateway, String scope) {
    gateway.addUser("ann@example.com");
    return gateway.addToken("ann@example.com", scope);
  }

  /** Lists a writing tool, and on a second page a reading one. */
  private JsonNode upstream(JsonNode request, boolean handshake) {
    String method = request.path("method").asText();
    upstreamSaw.add(method);
    boolean stateless = request.at("/params/_meta").has("io.modelcontextprotocol/protocolVersion");
    ObjectNode reply = Json.object().put("jsonrpc", "2.0").set("id", request.get("id"));
    if (method.equals("initialize") && handshake) {
      reply.putObject("result").put("protocolVersion", "2025-06-18").putObject("capabilities");
    } else if (method.equals("server/discover") && !handshake) {
      reply.putObject("result").putArray("supportedVersions").add("2026-07-28");
    } else if (method.equals("tools/list") && handshake != stateless) {
      boolean last = request.path("params").has("cursor");
      ObjectNode result = reply.putObject("result");
      ObjectNode tool =
          result.putArray("tools").addObject().put("name", last ? "read_note" : "delete_note");
      tool.putObject("annotations").put("readOnlyHint", last);
      if (!last) {
        result.put("nextCursor", "2");
      }
    } else {
      reply.putObject("error").put("code", -32601).put("message", "Method not found");
    }
    return reply;
  }
}
