package dev.gatehouse.function.oauth.revoke;

import static dev.gatehouse.function.oauth.World.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.auth.AuthResult;
import dev.gatehouse.function.oauth.App;
import dev.gatehouse.function.oauth.Form;
import dev.gatehouse.function.oauth.World;
import dev.gatehouse.input.Unavailable;
import dev.gatehouse.oauth.OAuthError;
import dev.gatehouse.oauth.OAuthRateLimits;
import dev.gatehouse.oauth.client.Clients;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.testing.Instance;
import dev.gatehouse.token.TokenStore;
import dev.gatehouse.token.Tokens;
import dev.gatehouse.user.Users;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RevocationTest {
  private final World world = new World();
  private final Instance beans = world.fixture.beans;
  private final App app = world.confidentialApp();
  private final JsonNode tokens = app.connect();

  @ParameterizedTest
  @ValueSource(strings = {"access_token", "refresh_token"})
  void eitherTokenEndsTheWholeGrantAndNoOtherWhateverTheHint(String which) {
    JsonNode other = app.connect();

    revoke(app.revocation(tokens, which).with("token_type_hint", "access_token"));

    assertThat(world.events()).startsWith("oauth.revoke success");
    assertEnded(tokens);
    assertThat(world.access(other)).isNotNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"access_token", "refresh_token"})
  void soDoesATokenThatARefreshHasReplaced(String which) {
    JsonNode newer = app.send(app.refresh(tokens));

    revoke(app.revocation(tokens, which));

    assertEnded(newer);
    assertEnded(tokens);
  }

  @Test
  void deletingTheTokenEndsItsRefreshToken() {
    String id = beans.get(TokenStore.class).list(null, 1, null).items().get(0).id();
    beans.get(Tokens.class).revoke(Fixture.as(world.user), id);

    assertEnded(tokens);
  }

  @Test
  void removingTheClientEndsItsGrants() {
    beans.get(Clients.class).remove(Fixture.OPERATOR, app.id());

    assertThat(world.access(tokens)).isNull();
    assertRefused("invalid_client", "removed", () -> app.send(app.refresh(tokens)));
  }

  @Test
  void disablingTheUserEndsTheGrantForGood() {
    beans.get(Users.class).disable(Fixture.OPERATOR, world.user.email());
    assertEnded(tokens);
    beans.get(Users.class).enable(Fixture.OPERATOR, world.user.email());
    assertEnded(tokens);
  }

  @Test
  void removingTheUserEndsTheGrantForGood() {
    beans.get(Users.class).remove(Fixture.OPERATOR, world.user.email());
    world.fixture.user(world.user.email().address());

    assertEnded(tokens);
  }

  @Test
  void noRefreshOutlivesARevocationThatRacesIt() {
    for (int round = 0; round < 5; round++) {
      JsonNode raced = app.connect();
      List<JsonNode> replies =
          Fixture.race(
              6,
              i -> {
                if (i == 3) {
                  revoke(app.revocation(raced, "access_token"));
                }
                try {
                  return app.send(app.refresh(raced));
                } catch (OAuthError e) {
                  return raced;
                }
              });

      replies.forEach(this::assertEnded);
    }
  }

  @Test
  void onlyTheClientThatHoldsTheGrantCanEndIt() {
    Form form = app.revocation(tokens, "refresh_token");
    Form other = world.confidentialApp().revocation(tokens, "refresh_token");

    assertRefused("unauthorized_client", "another client", () -> revoke(other));
    assertRefused("invalid_client", "client_secret", () -> revoke(form.with("client_secret")));
    assertRefused(
        "invalid_client",
        "Authenticate",
        () -> revoke(form.with("client_secret").with("client_id")));
    assertThat(world.access(tokens)).isNotNull();
  }

  @Test
  void aCodeEndsNothingSinceItPassesThroughTheBrowser() {
    App open = world.publicApp();
    Form exchange = open.exchange();
    JsonNode held = open.send(exchange);

    revoke(Form.EMPTY.with("token", exchange.get("code")));

    assertThat(world.access(held)).isNotNull();
  }

  @Test
  void aPublicClientNeedsOnlyTheToken() {
    JsonNode held = world.publicApp().connect();

    revoke(Form.EMPTY.with("token", held.path("access_token").asText()));

    assertThat(world.access(held)).isNull();
  }

  @Test
  void aPersonalTokenIsLeftAloneAndTheCallerIsToldSo() {
    String personal = world.fixture.token(world.user, "*").text().reveal();

    assertRefused(
        "unauthorized_client", "personal", () -> revoke(Form.EMPTY.with("token", personal)));
    assertThat(world.verdict(personal, World.ISSUER)).isInstanceOf(AuthResult.Allowed.class);
  }

  @Test
  void anUnknownTokenIsNoErrorButCountsAsAFailureThatNeverBlocksARealRevocation() {
    RevocationEndpoint limited = world.instance("RATE_LIMIT_MAX=2").revocation();
    Form form = app.revocation(tokens, "access_token");
    Form forged = form.with("token", App.forged(form.get("token"), 1));
    limited.revoke(form.with("token", "nonsense").request());
    limited.revoke(forged.request());

    assertThatThrownBy(() -> limited.revoke(forged.request()))
        .isInstanceOf(OAuthRateLimits.Exceeded.class);
    assertThat(world.access(tokens)).isNotNull();
    limited.revoke(form.request());
    assertEnded(tokens);
  }

  @Test
  void aStorageFailureIsNeverReportedAsSuccess() {
    RevocationEndpoint down = world.instance("TABLE=no-such-table").revocation();
    Form form = Form.EMPTY.with("token", tokens.path("access_token").asText());

    assertThatThrownBy(() -> down.revoke(form.request())).isInstanceOf(Unavailable.class);
  }

  private void revoke(Form form) {
    world.oauth.revocation().revoke(form.request());
  }

  private void assertEnded(JsonNode ended) {
    assertThat(world.access(ended)).isNull();
    assertRefused("invalid_grant", "revoked", () -> app.send(app.refresh(ended)));
  }
}
