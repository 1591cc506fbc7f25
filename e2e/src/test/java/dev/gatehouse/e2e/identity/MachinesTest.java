package dev.gatehouse.e2e.identity;

import static dev.gatehouse.e2e.Gateway.action;
import static dev.gatehouse.testing.SimulatedProvider.KEY;
import static dev.gatehouse.testing.SimulatedProvider.OTHER_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.e2e.Exchange;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.oauth.OAuthClient;
import dev.gatehouse.e2e.panel.Browser;
import dev.gatehouse.json.Json;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.testing.SimulatedProvider;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The client-credentials grant, and identity assertions. */
class MachinesTest {
  private static final String BOT = "bot@example.com";
  @AutoClose private static final Company company = new Company(setup -> setup);
  private static final Gateway gateway = company.gateway;
  @AutoClose private static Gateway enterprise;
  private static JsonNode app;

  static final Map<String, UnaryOperator<ObjectNode>> FLAWS =
      Map.of(
          "only aud", claims -> claims.put("aud", enterprise.url("/mcp")),
          "issuer", claims -> claims.put("iss", "https://other.example"),
          "ID_JAG_CLIENTS", claims -> claims.put("client_id", "another"),
          "exp in the future", claims -> claims.put("exp", 1000),
          "have jti", claims -> claims.without("jti"),
          "no cnf", claims -> claims.set("cnf", Json.object()),
          "another resource", claims -> claims.put("resource", "https://other.example/mcp"),
          "no scope of this server", claims -> claims.put("scope", "tools:write"),
          "no email", claims -> claims.put("sub", "stranger").without("email"),
          "Another account", claims -> claims.put("sub", "stranger").put("email", BOT));

  @BeforeAll
  static void start() {
    gateway.admin(
        "UsersFunction",
        action("add").put("email", BOT).put("cp_access", false).put("roles", "editors"));
    app =
        gateway.admin(
            "ClientsFunction",
            action("add").put("name", "Editor").put("redirect_uris", "https://app.example/cb"));
    enterprise = gateway.twin().setting("ID_JAG_CLIENTS", app.path("client_id").asText()).start();
  }

  @AfterEach
  void removeMachines() {
    gateway
        .admin("ClientsFunction", action("list"))
        .path("items")
        .valueStream()
        .filter(client -> client.has("user"))
        .forEach(
            client ->
                gateway.admin(
                    "ClientsFunction", action("remove").set("client_id", client.get("client_id"))));
  }

  @Test
  void aMachineActsAsItsUserWithinBothLimitsUntilItIsRemoved() {
    assertThat(grantTypes(gateway)).containsExactly("authorization_code", "refresh_token");
    JsonNode machine = machine("system:read,system:write,tools:write");
    assertThat(grantTypes(gateway)).contains("client_credentials").hasSize(3);
    JsonNode tokens = OAuthClient.ok(ask(gateway, machine, "grant_type", "client_credentials"));
    assertThat(tokens.has("refresh_token")).isFalse();
    assertThat(company.scopesOf(tokens.path("access_token").asText()))
        .isEqualTo("system:read system:write");
    assertThat(company.latest("oauth.client-credentials")).contains(BOT, "Nightly");
    assertThat(
            OAuthClient.ok(
                    ask(
                        gateway,
                        machine,
                        "grant_type",
                        "client_credentials",
                        "scope",
                        "system:read tools:read"))
                .path("scope")
                .asText())
        .isEqualTo("system:read");
    assertThat(
            ask(gateway, machine, "grant_type", "client_credentials", "scope", "tools:write")
                .send()
                .body())
        .contains("invalid_scope");
    removeMachines();
    assertThat(company.scopesOf(tokens.path("access_token").asText())).isEqualTo("HTTP 401");
    assertThat(grantTypes(gateway)).hasSize(2);
  }

  @Test
  void aNewTokenBringsNoNewAllowance() {
    JsonNode machine = machine("system:read");
    assertThat(
            Stream.generate(
                    () ->
                        OAuthClient.ok(ask(gateway, machine, "grant_type", "client_credentials"))
                            .path("access_token")
                            .asText())
                .limit(2)
                .map(
                    token ->
                        gateway
                            .toolCall("whoami", Json.object())
                            .bearer(token)
                            .send()
                            .header("X-RateLimit-Remaining")))
        .containsExactly("999", "998");
  }

  @Test
  void aSelfRegisteredClientNeverGetsTheGrantAndAMachineNeverGetsACode() {
    ObjectNode metadata =
        OAuthClient.metadata("https://app.example/cb")
            .put("token_endpoint_auth_method", "client_secret_basic")
            .put("user", BOT);
    metadata.putArray("grant_types").add("authorization_code").add("client_credentials");
    JsonNode registered = gateway.post("/register").json(metadata).send().json();
    assertThat(ask(gateway, registered, "grant_type", "client_credentials").send().body())
        .contains("unauthorized_client");
    assertThat(
            new Browser(gateway)
                .get(
                    new OAuthClient(gateway, null, machine("*"), "https://app.example/cb")
                        .authorizeUrl())
                .status())
        .isEqualTo(400);
  }

  @Test
  void aPrivateKeyIsRefusedAndAnAdminCannotMakeAMachineOfAColleague() {
    assertThat(
            gateway
                .invoke("ClientsFunction", machineEvent("*").put("jwks", KEY.toJSONString()))
                .toString())
        .contains("holds a private key");
    gateway.addAdmin("admin@example.com");
    gateway.addUser("colleague@example.com");
    Browser admin = Browser.signedIn(gateway, "admin@example.com");
    assertThat(
            Browser.problem(
                admin.post(
                    "/cp/mcp/clients/machine",
                    "name",
                    "N",
                    "user",
                    "colleague@example.com",
                    "scope",
                    "*")))
        .contains("no panel access");
    assertThat(
            admin
                .follow(
                    admin.post("/cp/mcp/clients/machine", "name", "N", "user", BOT, "scope", "*"))
                .text())
        .contains("client_secret=", "Acts as " + BOT);
  }

  @Test
  void anIdentityAssertionGivesItsUserAShortTokenWithinTheirGroups() {
    assertThat(grantTypes(enterprise)).contains(Issuer.JWT_BEARER);
    String assertion = SimulatedProvider.sign(claims(), KEY, "oauth-id-jag+jwt");
    assertThat(
            ask(gateway, app, "grant_type", Issuer.JWT_BEARER, "assertion", assertion)
                .send()
                .body())
        .contains("unsupported_grant_type");
    for (int repeat = 0; repeat < 2; repeat++) {
      JsonNode tokens = OAuthClient.ok(exchange(assertion));
      assertThat(tokens.has("refresh_token")).isFalse();
      assertThat(List.of(tokens.path("scope").asText(), tokens.path("expires_in").asText()))
          .containsExactly("system:read", "3600");
      assertThat(
              enterprise
                  .toolCall("whoami", Json.object())
                  .bearer(tokens.path("access_token").asText())
                  .send()
                  .body())
          .contains("ann@example.com");
    }
    assertThat(company.latest("oauth.id-jag")).contains("ann@example.com", "Editor");
  }

  @Test
  void anAssertionSentAgainDoesNotBringALeaverBack() {
    company.provider.person("leaver", "leaver@example.com", "staff");
    company.signIn("leaver");
    ObjectNode claims = claims().put("sub", "leaver").put("email", "leaver@example.com");
    String assertion =
        SimulatedProvider.sign(
            claims.put("exp", claims.path("iat").asLong() + 3600), KEY, "oauth-id-jag+jwt");
    OAuthClient.ok(exchange(assertion));
    String personal = gateway.addToken("leaver@example.com", "*");
    company.provider.people.remove("leaver");
    company.recheckAfter(Duration.ofMinutes(56));
    assertThat(exchange(assertion).send().body()).contains("invalid_grant", "too old");
    assertThat(company.scopesOf(personal)).isEqualTo("HTTP 401");
  }

  @Test
  void anAssertionWithNoEmailIsHeldToTheAllowedDomainsToo() {
    OAuthClient.ok(exchange(SimulatedProvider.sign(claims(), KEY, "oauth-id-jag+jwt")));
    try (Gateway narrower =
        enterprise.twin().setting("OIDC_ALLOWED_DOMAINS", "other.example").start()) {
      ObjectNode claims =
          claims().put("aud", narrower.base()).without(List.of("email", "resource"));
      assertThat(
              ask(
                      narrower,
                      app,
                      "grant_type",
                      Issuer.JWT_BEARER,
                      "assertion",
                      SimulatedProvider.sign(claims, KEY, "oauth-id-jag+jwt"))
                  .send()
                  .body())
          .contains("invalid_grant", "OIDC_ALLOWED_DOMAINS");
    }
  }

  @Test
  void eachFlawInAnAssertionIsAnInvalidGrant() {
    FLAWS.forEach(
        (told, flaw) ->
            assertThat(
                    exchange(SimulatedProvider.sign(flaw.apply(claims()), KEY, "oauth-id-jag+jwt"))
                        .send()
                        .body())
                .contains("invalid_grant", told));
    assertThat(exchange(SimulatedProvider.sign(claims(), KEY, "JWT")).send().body())
        .contains("invalid_grant", "typ");
    assertThat(
            exchange(SimulatedProvider.sign(claims(), OTHER_KEY, "oauth-id-jag+jwt")).send().body())
        .contains("invalid_grant", "signature");
    assertThat(
            ask(
                    enterprise,
                    machine("*"),
                    "grant_type",
                    Issuer.JWT_BEARER,
                    "assertion",
                    SimulatedProvider.sign(claims(), KEY, "oauth-id-jag+jwt"))
                .send()
                .body())
        .contains("invalid_grant", "another client");
  }

  private static ObjectNode claims() {
    long now = gateway.clock().instant().getEpochSecond();
    return Json.object()
        .put("iss", company.provider.issuer())
        .put("sub", "ann")
        .put("aud", enterprise.base())
        .put("client_id", app.path("client_id").asText())
        .put("jti", "1")
        .put("iat", now)
        .put("exp", now + 300)
        .put("email", "ann@example.com")
        .put("groups", "staff")
        .put("scope", "system:read system:write")
        .put("resource", enterprise.url("/mcp"));
  }

  private static Exchange exchange(String assertion) {
    return ask(enterprise, app, "grant_type", Issuer.JWT_BEARER, "assertion", assertion);
  }

  private static ObjectNode machineEvent(String scopes) {
    return action("add")
        .put("name", "Nightly")
        .put("grant", "client_credentials")
        .put("user", BOT)
        .put("scopes", scopes);
  }

  private static JsonNode machine(String scopes) {
    return gateway.admin("ClientsFunction", machineEvent(scopes));
  }

  private static Exchange ask(Gateway at, JsonNode client, String... fields) {
    return new OAuthClient(at, null, client, "")
        .post("/token", fields)
        .basic(client.path("client_id").asText(), client.path("client_secret").asText());
  }

  private static List<String> grantTypes(Gateway at) {
    return Json.strings(
        at.get("/.well-known/oauth-authorization-server")
            .send()
            .json()
            .path("grant_types_supported"));
  }
}
