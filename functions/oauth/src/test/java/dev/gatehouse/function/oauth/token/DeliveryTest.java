package dev.gatehouse.function.oauth.token;

import static dev.gatehouse.function.oauth.World.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.function.oauth.App;
import dev.gatehouse.function.oauth.OAuthServer;
import dev.gatehouse.function.oauth.World;
import dev.gatehouse.input.Unavailable;
import dev.gatehouse.json.Json;
import dev.gatehouse.oauth.OAuthError;
import dev.gatehouse.testing.FaultyStore;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.token.Tokens;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** With no grace time, a refresh's tokens are sent once, and an outage does not lose them. */
class DeliveryTest {
  private static final String STRICT = "OAUTH_REFRESH_GRACE=0";
  private static final Predicate<FaultyStore.Call> ROTATION = call -> call.writes("refreshHash");
  private static final Predicate<FaultyStore.Call> DELIVERY = call -> call.writes("deliveredBy");

  private final World world = new World(STRICT);
  private final App app = world.publicApp();
  private final JsonNode first = app.connect();
  @AutoClose private final FaultyStore proxy = new FaultyStore();
  private final OAuthServer unlucky = world.instance(proxy.setting());

  @Test
  void aRefreshThatAnOutageHidCanBeRepeatedOnceHoweverLate() {
    proxy.goDownAt(ROTATION, true);
    assertThatThrownBy(this::refreshThroughTheProxy).isInstanceOf(Unavailable.class);
    assertThat(world.access(first)).as("it was applied").isNull();
    world.pass(3600);

    assertThat(refresh(first).path("expires_in").asLong()).isEqualTo(28_800 - 3600);
    assertReuse();
  }

  @Test
  void anyGraceTimeRunsFromWhenTheTokensAreSent() {
    OAuthServer lenient = world.instance("OAUTH_REFRESH_GRACE=600");
    proxy.goDownAt(ROTATION, true);
    assertThatThrownBy(this::refreshThroughTheProxy).isInstanceOf(Unavailable.class);
    world.pass(900);
    JsonNode sent = lenient.token(app.refresh(first).request());
    world.pass(599);

    assertThat(lenient.token(app.refresh(first).request()).get("refresh_token"))
        .isEqualTo(sent.get("refresh_token"));
  }

  @Test
  void anOlderTokenGetsNothingFromAHiddenRefresh() {
    JsonNode second = refresh(first);
    proxy.goDownAt(ROTATION, true);
    assertThatThrownBy(() -> unlucky.token(app.refresh(second).request()))
        .isInstanceOf(Unavailable.class);

    assertReuse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anOutageAfterTheRefreshHoldsNoTokensBackAndTheirFirstUseSpendsTheOldOne(boolean recorded) {
    proxy.goDownAt(DELIVERY, recorded);

    assertThat(world.access(refreshThroughTheProxy())).isEqualTo(App.SCOPES);
    assertReuse();
  }

  @Test
  void ofManyRefreshesAtOnceOneIsAnswered() {
    List<Boolean> answered =
        Fixture.race(
            8,
            i -> {
              try {
                return refresh(first).has("access_token");
              } catch (OAuthError e) {
                return false;
              }
            });

    assertThat(answered).containsOnlyOnce(true);
  }

  @Test
  void aRequestWhoseTokensAnotherHasFetchedIsRefused() {
    proxy.once(
        DELIVERY,
        call -> {
          refresh(first);
          return call.apply();
        });

    assertRefused("invalid_grant", "already replaced", this::refreshThroughTheProxy);
  }

  @ParameterizedTest
  @ValueSource(strings = {"refreshHash", "deliveredBy"})
  void aRefreshKnowsItsOwnWriteAfterAnEditCameBetween(String written) {
    editAfterALostWriteOf(written);

    assertThat(world.access(refreshThroughTheProxy())).isEqualTo(App.SCOPES);
    assertThat(world.events()).contains("token.update success");
  }

  @Test
  void aDeliveryThatCannotBeLookedUpAfterAnEditIsStillMade() {
    proxy.once(
        DELIVERY,
        call -> {
          applyAndEdit(call);
          proxy.answer(later -> later.writes("") ? later.apply() : FaultyStore.DOWN);
          return FaultyStore.LOST;
        });

    assertThat(world.access(refreshThroughTheProxy())).isEqualTo(App.SCOPES);
  }

  @Test
  void aCodeExchangeKnowsItsOwnWriteAfterAnEditCameBetween() {
    var exchange = app.exchange().request();
    editAfterALostWriteOf("refreshHash");

    assertThat(world.access(unlucky.token(exchange))).isEqualTo(App.SCOPES);
    assertThat(world.events()).contains("token.update success");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRotationThatArrivesAgainDoesNotOfferItsTokensAgain(boolean recorded) {
    List<FaultyStore.Call> rotation = new CopyOnWriteArrayList<>();
    proxy.once(
        ROTATION,
        call -> {
          rotation.add(call);
          proxy.goDownAt(DELIVERY, recorded);
          return call.apply();
        });
    assertThat(world.access(refreshThroughTheProxy())).isNotNull();

    assertThat(rotation.get(0).apply().status()).isEqualTo(400);
    assertReuse();
  }

  private void editAfterALostWriteOf(String attribute) {
    proxy.once(
        call -> call.writes(attribute),
        call -> {
          applyAndEdit(call);
          return FaultyStore.LOST;
        });
  }

  private void applyAndEdit(FaultyStore.Call call) {
    call.apply();
    String id = Json.parse(call.body()).at("/Key/pk/S").asText().split("#")[1];
    world
        .fixture
        .beans
        .get(Tokens.class)
        .update(Fixture.OPERATOR, id, new Tokens.Edit("Edited", null, null));
  }

  private JsonNode refresh(JsonNode tokens) {
    return app.send(app.refresh(tokens));
  }

  private JsonNode refreshThroughTheProxy() {
    return unlucky.token(app.refresh(first).request());
  }

  private void assertReuse() {
    assertRefused("invalid_grant", "already replaced", () -> refresh(first));
  }
}
