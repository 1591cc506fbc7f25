package dev.gatehouse.e2e.doctor;

import static dev.gatehouse.local.gateway.AwsQuirk.NO_CONTEXT_HEADERS;
import static dev.gatehouse.local.gateway.AwsQuirk.NO_STATUS_REWRITE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.Setup;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Where AWS is not as assumed, the doctor names a parameter, and that parameter mends it. */
class AwsQuirksTest {
  private static final String APP = "https://app.example.com";

  @AutoClose
  private static final Gateway gateway =
      Gateway.setup()
          .setting("WEB_ALLOWED_ORIGINS", APP + ",https://second.example.com")
          .setting("RATE_LIMIT_MAX", "1000")
          .start();

  private static String token;

  @BeforeAll
  static void addToken() {
    gateway.addUser("ann@example.com");
    token = gateway.addToken("ann@example.com", "tools:read");
  }

  @Test
  void aFixedChallengeMendsAGatewayThatIgnoresTheContext() throws IOException {
    try (Gateway broken = gateway.twin().simulate(NO_CONTEXT_HEADERS).start()) {
      Examination seen = examine(broken.url("/mcp"), APP);

      assertThat(seen.checks("fail"))
          .containsExactly("challenge", "bad-token", "resource-metadata", "allowed-origin");
      assertThat(seen.check("challenge").path("advice").asText())
          .contains("FixedChallengeUrl=" + broken.base() + ",");
    }
    // The proxy puts its own URL in place of this one.
    String base = "http://gatehouse.test";
    try (Gateway mended = fixedAt(base).host("gatehouse.test").start();
        Tampering proxy = new Tampering(mended, base)) {
      Examination seen = examine(proxy.url(), APP);

      assertThat(seen.checks("fail")).isEmpty();
      assertThat(seen.checks("pass"))
          .contains("challenge", "bad-token", "oauth-routes", "allowed-origin", "scope-challenge");
      assertThat(examine(proxy.url(), "https://second.example.com").check("allowed-origin"))
          .asString()
          .contains("fail", "only the first origin");
    }
  }

  @Test
  void aFixedChallengeOffersNeitherOAuthNorCorsWhereTheyAreOff() {
    try (Gateway plain =
        fixedAt("https://mcp.example.com")
            .setting("OAUTH_ENABLED", "false")
            .setting("WEB_ALLOWED_ORIGINS", "")
            .start()) {
      Response refused = plain.post("/mcp").header("Origin", APP).send();

      assertThat(refused.header("WWW-Authenticate")).isEqualTo("Bearer realm=\"mcp\"");
      assertThat(refused.header("Access-Control-Allow-Origin")).isNull();
    }
  }

  @Test
  void aReal403MendsAFrontDoorThatDoesNotRewrite() {
    try (Gateway broken = gateway.twin().simulate(NO_STATUS_REWRITE).start();
        Gateway mended = broken.twin().setting("FRONT_DOOR_REWRITE", "false").start()) {
      Examination before = examine(broken.url("/mcp"), APP);
      Examination after = examine(mended.url("/mcp"), APP);

      assertThat(before.checks("fail")).containsExactly("scope-challenge");
      assertThat(before.check("scope-challenge").path("advice").asText())
          .contains("FrontDoorRewrite=false");
      assertThat(after.checks("fail")).isEmpty();
      assertThat(after.checks("pass")).contains("scope-challenge", "oauth-routes");
    }
  }

  private static Setup fixedAt(String base) {
    return gateway.twin().simulate(NO_CONTEXT_HEADERS).parameter("FixedChallengeUrl", base);
  }

  private static Examination examine(String url, String origin) {
    return Examination.of(url, "--token", token, "--origin", origin, "--json");
  }
}
