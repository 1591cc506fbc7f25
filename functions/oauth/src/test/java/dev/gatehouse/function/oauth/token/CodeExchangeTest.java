package dev.gatehouse.function.oauth.token;

import static dev.gatehouse.function.oauth.World.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.auth.AuthResult;
import dev.gatehouse.auth.Credential;
import dev.gatehouse.function.oauth.App;
import dev.gatehouse.function.oauth.Form;
import dev.gatehouse.function.oauth.World;
import dev.gatehouse.json.Records;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.OAuthError;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.token.Token;
import dev.gatehouse.token.TokenStore;
import dev.gatehouse.user.Users;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class CodeExchangeTest {
  private static final Issuer STAGE = new Issuer("https://api.example/prod");

  private final World world = new World();
  private final App app = world.publicApp();
  private final Form exchange = app.exchange();

  @Test
  void aCodeBecomesATokenOfItsUserAndClient() {
    assertThat(tokens()).isEmpty();

    JsonNode reply = app.send(exchange);

    assertThat(reply.path("token_type").asText()).isEqualTo("Bearer");
    assertThat(reply.path("expires_in").asLong()).isEqualTo(28_800);
    assertThat(world.access(reply)).isEqualTo(App.SCOPES);
    JsonNode listed = Records.tree(tokens().get(0).summary());
    assertThat(listed.path("user").asText()).isEqualTo("ann@example.com");
    assertThat(listed.path("oauth_client_id").asText()).isEqualTo(app.id());
    assertThat(listed.path("oauth_client_name").asText()).isEqualTo("App");
    assertThat(world.events()).startsWith("oauth.grant success", "oauth.consent success");
  }

  @Test
  void aBadRequestSpendsNothingBeforeTheExchangeAndRevokesNothingAfterIt() {
    refuseBadRequests();
    JsonNode tokens = app.send(exchange);
    refuseBadRequests();

    assertThat(world.access(tokens)).isNotNull();
  }

  @Test
  void aTrueReplayRevokesAllThatTheCodeProducedEvenAfterTheCodeExpired() {
    JsonNode refreshed = app.send(app.refresh(app.send(exchange)));
    world.pass(3600);

    assertRefused("invalid_grant", "already used", () -> app.send(exchange));

    assertThat(world.events()).startsWith("oauth.reuse denied");
    assertThat(world.access(refreshed)).isNull();
    assertRefused("invalid_grant", "revoked", () -> app.send(app.refresh(refreshed)));
  }

  @Test
  void ofManyParallelExchangesOneWins() {
    List<String> outcomes =
        Fixture.race(
            16,
            i -> {
              try {
                return app.send(exchange).path("token_type").asText();
              } catch (OAuthError e) {
                return e.error();
              }
            });

    assertThat(outcomes).containsOnly("Bearer", "invalid_grant").containsOnlyOnce("Bearer");
  }

  @Test
  void aCodeExpires() {
    Form late = app.exchange();
    world.pass(599);
    assertThat(world.access(app.send(exchange))).isNotNull();
    world.pass(1);

    assertRefused("invalid_grant", "code has expired", () -> app.send(late));
  }

  @Test
  void anAccessTokenExpiresAndOpensOnlyItsOwnResource() {
    JsonNode tokens =
        app.send(exchange.with("redirect_uri").with("resource", "https://gate.example/mcp/"));

    assertThat(world.verdict(tokens.path("access_token").asText(), STAGE))
        .isInstanceOf(AuthResult.BadToken.class);
    world.pass(28_799);
    assertThat(world.access(tokens)).isNotNull();
    world.pass(1);
    assertThat(world.access(tokens)).isNull();
  }

  @Test
  void noKindOfTokenServesAsAnother() {
    String code = exchange.get("code");
    assertNoAccess(code);
    JsonNode tokens = app.send(exchange);
    String access = tokens.path("access_token").asText();
    String refresh = tokens.path("refresh_token").asText();

    assertNoAccess(code);
    assertNoAccess(refresh);
    for (String text :
        List.of(code, access, access.replace("gta", "gtr"), "gtr_" + "0".repeat(64))) {
      assertRefused(
          "invalid_grant",
          "unknown",
          () -> app.send(app.refresh(tokens).with("refresh_token", text)));
    }
    for (String text : List.of(access, refresh, access.replace("gta", "gtc"))) {
      assertRefused("invalid_grant", "unknown", () -> app.send(exchange.with("code", text)));
    }
    assertThat(world.access(tokens)).isNotNull();
  }

  @Test
  void theIdsOfAPersonalTokenDoNotMakeACode() {
    String personal = world.fixture.token(world.user, "*").text().reveal();
    String code = personal.replace("gtp", "gtc").replaceFirst("_(\\w{64})$", "_0_$1");

    assertRefused("invalid_grant", "unknown", () -> app.send(exchange.with("code", code)));
  }

  @Test
  void oneUserMayConnectTheSameClientFromTwoMachines() {
    JsonNode laptop = app.send(exchange);
    JsonNode desktop = app.send(app.refresh(app.connect()));

    assertThat(world.access(laptop)).isEqualTo(world.access(desktop)).isNotNull();
    assertThat(tokens()).hasSize(2);
  }

  @Test
  void aCodeDiesWhenItsUserIsDisabled() {
    world.fixture.beans.get(Users.class).disable(Fixture.OPERATOR, world.user.email());
    world.fixture.beans.get(Users.class).enable(Fixture.OPERATOR, world.user.email());

    assertRefused("invalid_grant", "revoked", () -> app.send(exchange));
  }

  @Test
  void noCodeTokenOrSecretIsStored() {
    App confidential = world.confidentialApp();
    Form first = confidential.exchange();
    JsonNode one = confidential.send(first);
    JsonNode two = confidential.send(confidential.refresh(one));

    List<String> secrets = new ArrayList<>(List.of(confidential.secret(), first.get("code")));
    for (JsonNode tokens : List.of(one, two)) {
      secrets.addAll(
          List.of(tokens.path("access_token").asText(), tokens.path("refresh_token").asText()));
    }
    assertThat(secrets.stream().map(text -> text.substring(text.length() - 64, text.length() - 32)))
        .doesNotHaveDuplicates()
        .noneMatch(world.fixture.dump()::contains);
  }

  private void refuseBadRequests() {
    refuse("invalid_grant", "does not match", exchange.with("code_verifier", "x".repeat(43)));
    refuse("invalid_grant", "does not match", exchange.with("code_verifier", App.CHALLENGE));
    refuse("invalid_grant", "43 to 128", exchange.with("code_verifier", "x".repeat(42)));
    refuse("invalid_grant", "43 to 128", exchange.with("code_verifier", "x".repeat(129)));
    refuse("invalid_grant", "43 to 128", exchange.with("code_verifier", App.VERIFIER + " "));
    refuse("invalid_request", "code_verifier is missing", exchange.with("code_verifier"));
    refuse(
        "invalid_request", "repeated", exchange.with("code_verifier", App.VERIFIER, App.VERIFIER));
    refuse("invalid_request", "code is missing", exchange.with("code"));
    refuse("invalid_grant", "unknown", exchange.with("code", App.forged(exchange.get("code"), 1)));
    refuse("invalid_grant", "another client", exchange.with("client_id", world.publicApp().id()));
    refuse("invalid_client", "client_id is missing", exchange.with("client_id"));
    refuse(
        "invalid_grant",
        "redirect_uri differs",
        exchange.with("redirect_uri", World.REDIRECT + "/"));
    refuse("invalid_target", "only resource", exchange.with("resource", STAGE.resource()));
    refuse("unsupported_grant_type", "must be", exchange.with("grant_type", "password"));
    assertRefused(
        "invalid_grant",
        "issued for https://gate.example/mcp",
        () -> world.oauth.token(exchange.request(STAGE, new Credential.None())));
  }

  private void refuse(String error, String description, Form form) {
    assertRefused(error, description, () -> app.send(form));
  }

  private void assertNoAccess(String text) {
    for (String bearer : List.of(text, "gta" + text.substring(3))) {
      assertThat(world.verdict(bearer, World.ISSUER)).isInstanceOf(AuthResult.BadToken.class);
    }
  }

  private List<Token> tokens() {
    return world.fixture.beans.get(TokenStore.class).list(world.user.id(), 10, null).items();
  }
}
