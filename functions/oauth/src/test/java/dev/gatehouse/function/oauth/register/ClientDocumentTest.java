package dev.gatehouse.function.oauth.register;

import static dev.gatehouse.function.oauth.World.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.oauth.App;
import dev.gatehouse.function.oauth.Form;
import dev.gatehouse.function.oauth.OAuthServer;
import dev.gatehouse.function.oauth.World;
import dev.gatehouse.function.panel.consent.AuthorizationEndpoint;
import dev.gatehouse.function.panel.consent.AuthorizationRequest;
import dev.gatehouse.json.Json;
import dev.gatehouse.oauth.OAuthRateLimits;
import dev.gatehouse.oauth.Parameters;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.Clients;
import dev.gatehouse.testing.Fixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClientDocumentTest {
  private static final String ID = "https://app.example/client.json";

  private final World world = new World();
  private final ObjectNode document = World.metadata(World.REDIRECT).put("client_id", ID);
  private final App app = world.publish(document);
  private final Clients clients = world.fixture.beans.get(Clients.class);

  @Test
  void aDocumentStandsForARegistrationAndIsStoredOnlyOnApproval() {
    assertThat(app.asked().client().kind()).isEqualTo(Client.Kind.DOCUMENT);
    assertThat(clients.list(Fixture.OPERATOR, 10, null).items()).isEmpty();

    assertThat(world.access(app.connect())).isNotNull();
    assertThat(clients.list(Fixture.OPERATOR, 10, null).map(Client::id).items())
        .containsExactly(ID);
  }

  @Test
  void claudeAiListsAGrantTypeThatWeLack() {
    document
        .putArray("grant_types")
        .add("authorization_code")
        .add("refresh_token")
        .add("urn:ietf:params:oauth:grant-type:jwt-bearer");
    document.withArray("redirect_uris").add("http://plain.example/cb");

    assertThat(world.access(world.publish(document).connect())).isNotNull();
    assertThat(app.asked().client().metadata().redirectTexts()).containsExactly(World.REDIRECT);
  }

  @Test
  void claudeCodeListsLocalhostWithNoPortAndUsesOne() {
    String used = "http://localhost:58135/callback";
    world.publish(World.metadata("http://localhost/callback").put("client_id", ID));
    var request = (AuthorizationRequest) app.ask(app.query().with("redirect_uri", used));
    Form exchange = app.exchange(app.approve(request, "tools:read"));

    assertRefused(
        "invalid_grant",
        "redirect_uri",
        () -> app.send(exchange.with("redirect_uri", "http://localhost:1/callback")));
    assertThat(world.access(app.send(exchange.with("redirect_uri", used)))).isNotNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          client_id                  | "https://other.example/client.json" | its own URL
          client_id                  | null                                | its own URL
          client_secret              | "s"                                 | no client_secret
          token_endpoint_auth_method | "client_secret_basic"               | must be none
          token_endpoint_auth_method | "private_key_jwt"                   | jwks_uri
          redirect_uris              | ["javascript://x/"]                 | own scheme
          redirect_uris              | []                                  | at least one
          """)
  void aBadDocumentGetsAPageAndIsNotCached(String member, String value, String cause) {
    world.published.put(ID, Json.text(document.deepCopy().set(member, Json.parse(value))));
    assertThat(((AuthorizationEndpoint.Untrusted) app.ask(app.query())).reason()).contains(cause);

    assertThat(world.publish(document).asked().client().name()).isEqualTo("App");
  }

  @Test
  void aDocumentIsKeptForAsLongAsItsHeadersSay() {
    JsonNode earlier = app.connect();
    world.publish(document.putNull("client_name"));
    world.pass(299);
    assertThat(app.asked().client().name()).isEqualTo("App");
    world.pass(1);

    app.connect();

    assertThat(world.fetched).hasSize(2);
    assertThat(clients.list(Fixture.OPERATOR, 10, null).map(Client::name).items())
        .containsExactly("app.example");
    assertThat(world.access(earlier)).isNotNull();
  }

  @Test
  void aGrantOutlivesAnOutageOfTheClientsServer() {
    JsonNode tokens = app.connect();
    world.published.clear();
    world.pass(3600);

    assertThat(world.access(app.send(app.refresh(tokens)))).isNotNull();
    assertThat(((AuthorizationEndpoint.Untrusted) app.ask(app.query())).reason()).contains("404");
  }

  @Test
  void approvingARemovedClientAgainRevivesNoGrant() {
    JsonNode old = app.connect();
    clients.remove(Fixture.OPERATOR, ID);

    assertThat(world.access(app.connect())).isNotNull();
    assertThat(world.access(old)).isNull();
    assertRefused("invalid_grant", "revoked", () -> app.send(app.refresh(old)));
  }

  @Test
  void usersWhoApproveANewClientAtOnceAllGetAGrant() {
    assertThat(Fixture.race(6, i -> app.connect()))
        .allMatch(tokens -> world.access(tokens) != null);
  }

  @Test
  void switchedOffNothingIsFetchedAndNoGrantIsRefreshed() {
    Form refresh = app.refresh(app.connect());
    OAuthServer off = world.instance("OAUTH_CIMD_ENABLED=false");
    world.fetched.clear();

    assertThat(off.authorization().check(World.STRANGER, World.ISSUER, app.query().parameters()))
        .isInstanceOf(AuthorizationEndpoint.Untrusted.class);
    assertRefused("invalid_client", "unknown", () -> off.token(refresh.request()));
    assertThat(world.fetched).isEmpty();
  }

  @Test
  void strangersShareALimitOnLookUpsAndASignedInUserHasTheirOwn() {
    AuthorizationEndpoint limited = world.instance("RATE_LIMIT_MAX=1").authorization();
    Parameters query = app.query().parameters();
    limited.check(World.STRANGER, World.ISSUER, query);

    assertThatThrownBy(() -> limited.check(World.STRANGER, World.ISSUER, query))
        .isInstanceOf(OAuthRateLimits.Exceeded.class);
    assertThat(limited.check(Fixture.as(world.user), World.ISSUER, query))
        .isInstanceOf(AuthorizationRequest.class);
  }
}
