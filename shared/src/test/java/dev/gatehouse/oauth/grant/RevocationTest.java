package dev.gatehouse.oauth.grant;

import static dev.gatehouse.oauth.World.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.auth.Verdict;
import dev.gatehouse.lambda.Services;
import dev.gatehouse.oauth.App;
import dev.gatehouse.oauth.Form;
import dev.gatehouse.oauth.OAuthError;
import dev.gatehouse.oauth.Throttle;
import dev.gatehouse.oauth.World;
import dev.gatehouse.problem.Unavailable;
import dev.gatehouse.testing.Fixture;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RevocationTest {
  private final World world = new World();
  private final Services services = world.fixture.services;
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
    String id = services.tokenStore().list(null, 1, null).items().get(0).id();
    services.tokens().revoke(Fixture.as(world.user), id);

    assertEnded(tokens);
  }

  @Test
  void removingTheClientEndsItsGrants() {
    services.clients().remove(Fixture.OPERATOR, app.id());

    assertThat(world.access(tokens)).isNull();
    assertRefused("invalid_client", "removed", () -> app.send(app.refresh(tokens)));
  }

  @Test
  void disablingTheUserEndsTheGrantForGood() {
    services.users().disable(Fixture.OPERATOR, world.user.email());
    assertEnded(tokens);
    services.users().enable(Fixture.OPERATOR, world.user.email());
    assertEnded(tokens);
  }

  @Test
  void removingTheUserEndsTheGrantForGood() {
    services.users().remove(Fixture.OPERATOR, world.user.email());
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
    assertThat(world.verdict(personal, World.ISSUER)).isInstanceOf(Verdict.Allowed.class);
  }

  @Test
  void anUnknownTokenIsNoErrorButCountsAsAFailureThatNeverBlocksARealRevocation() {
    Revocation limited = world.instance("RATE_LIMIT_MAX=2").revocation();
    Form form = app.revocation(tokens, "access_token");
    Form forged = form.with("token", App.forged(form.get("token"), 1));
    limited.revoke(form.with("token", "nonsense").request());
    limited.revoke(forged.request());

    assertThatThrownBy(() -> limited.revoke(forged.request()))
        .isInstanceOf(Throttle.Exceeded.class);
    assertThat(world.access(tokens)).isNotNull();
    limited.revoke(form.request());
    assertEnded(tokens);
  }

  @Test
  void aStorageFailureIsNeverReportedAsSuccess() {
    Revocation down = world.instance("TABLE=no-such-table").revocation();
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
