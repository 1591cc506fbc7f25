package dev.gatehouse.e2e.identity;

import static dev.gatehouse.e2e.Gateway.action;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.oauth.OAuthClient;
import dev.gatehouse.e2e.panel.Browser;
import dev.gatehouse.json.Json;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.testing.Fixture;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SecondFactorTest {
  @AutoClose private static final Gateway gateway = Gateway.start();
  private final String email = Ids.random() + "@example.com";
  private Browser earlier;
  private AuthenticatorApp app;
  private List<String> recovery;

  @BeforeEach
  void enrol() {
    gateway.addUser(email);
    earlier = Browser.signedIn(gateway, email);
    Browser browser = Browser.signedIn(gateway, email);
    String seenElsewhere = AuthenticatorApp.scan(gateway, earlier).seed();
    app = AuthenticatorApp.scan(gateway, browser);
    assertThat(app.seed()).hasSize(32).isNotEqualTo(seenElsewhere);
    assertThat(browser.post(AuthenticatorApp.PAGE, "code", app.code(), "current", "wrong").status())
        .isEqualTo(400);
    recovery =
        browser.follow(app.enrol(browser)).selectFirst("#secret code").wholeText().lines().toList();
    gateway.clock().advance(Duration.ofSeconds(30));
  }

  @Test
  void aPasswordAloneOpensNothingAndBasicSaysToUseAToken() {
    assertThat(earlier.isSignedIn()).isFalse();
    assertThat(AuthenticatorApp.askedForCode(gateway, email).isSignedIn()).isFalse();
    Response basic =
        gateway.toolCall("whoami", Json.object()).basic(email, Gateway.PASSWORD).send();
    assertThat(basic.status()).isEqualTo(401);
    assertThat(basic.body()).contains("Use a token");
    assertThat(gateway.toolCall("whoami", Json.object()).basic(email, "wrong").send().body())
        .doesNotContain("second factor");
    assertThat(gateway.aws().items().toString() + gateway.logs())
        .doesNotContain(app.seed(), recovery.get(0).replace("-", ""));
  }

  @Test
  void ofSeveralBrowsersWithOneCodeOneGetsIn() {
    assertThat(recovery).hasSize(10);
    for (String code : List.of(app.code(), recovery.get(3).toUpperCase(Locale.ROOT))) {
      gateway.clock().advance(Duration.ofSeconds(code.length() == 6 ? 0 : 301));
      List<Browser> browsers =
          Stream.generate(() -> AuthenticatorApp.askedForCode(gateway, email)).limit(4).toList();
      assertThat(
              Fixture.race(4, n -> browsers.get(n).post("/cp/login/code", "code", code).status()))
          .containsExactlyInAnyOrder(303, 400, 400, 400);
      assertThat(browsers).filteredOn(Browser::isSignedIn).hasSize(1);
    }
  }

  @Test
  void guessesAreLimitedForMinutesAndThenForADay() {
    for (int round = 0; round < 4; round++) {
      Browser browser = AuthenticatorApp.askedForCode(gateway, email);
      for (int guess = 0; guess < 5; guess++) {
        assertThat(browser.post("/cp/login/code", "code", "x").status()).isEqualTo(400);
      }
      assertThat(browser.post("/cp/login/code", "code", app.code()).status()).isEqualTo(429);
      gateway.clock().advance(Duration.ofMinutes(5));
    }
    assertThat(
            AuthenticatorApp.askedForCode(gateway, email)
                .post("/cp/login/code", "code", app.code())
                .status())
        .isEqualTo(429);
    gateway.clock().advance(Duration.ofDays(1));
    assertThat(
            AuthenticatorApp.askedForCode(gateway, email)
                .post("/cp/login/code", "code", app.code())
                .status())
        .isEqualTo(303);
  }

  @Test
  void afterAResetARequiredUserCanDoNothingButSetOneUp() {
    gateway.admin("UsersFunction", action("require-second-factor").put("email", email));
    gateway.admin("UsersFunction", action("reset-second-factor").put("email", email));
    Browser browser = new Browser(gateway);
    browser.signIn(email, Gateway.PASSWORD);
    OAuthClient client = OAuthClient.register(gateway, browser);
    assertThat(browser.follow(browser.get(client.authorizeUrl())).text())
        .contains("An admin requires this");
    assertThat(browser.post("/cp/mcp/tokens", "name", "Early", "preset", "full").header("Location"))
        .startsWith(AuthenticatorApp.PAGE);
    assertThat(
            gateway
                .toolCall("whoami", Json.object())
                .basic(email, Gateway.PASSWORD)
                .send()
                .status())
        .isEqualTo(401);
    browser.follow(AuthenticatorApp.scan(gateway, browser).enrol(browser));
    assertThat(client.status(client.connect())).isEqualTo(200);
  }
}
