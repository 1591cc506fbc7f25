package dev.gatehouse.e2e.faults;

import static dev.gatehouse.e2e.Gateway.action;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.e2e.Exchange;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.identity.AuthenticatorApp;
import dev.gatehouse.e2e.panel.Browser;
import dev.gatehouse.json.Json;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.testing.SimulatedProvider;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Company sign-in and its checks, the second factor, and machines. */
final class IdentityFlows {
  static final List<Flow> ALL =
      List.of(
          new Flow("company sign-in", IdentityFlows::signIn),
          new Flow("a leaver's check", IdentityFlows::leaver),
          new Flow("second factor", IdentityFlows::secondFactor),
          new Flow("client credentials", IdentityFlows::clientCredentials),
          new Flow("identity assertion", IdentityFlows::identityAssertion));

  private IdentityFlows() {}

  /** Trying again means starting again, since the state and the code are spent. */
  private static Trial signIn(World world) {
    String email = world.newEmail();
    world.provider.person(email, email);
    Browser browser = new Browser(world.gateway);
    return Trial.of(303, () -> visit(world, browser, email))
        .audited("signin.start")
        .then(reply -> assertThat(browser.page("/cp/mcp/account").text()).contains(email));
  }

  /** A run that fails leaves the user to a later one. */
  private static Trial leaver(World world) {
    String email = world.newEmail();
    world.provider.person(email, email);
    visit(world, new Browser(world.gateway), email);
    JsonNode token = world.gateway.createToken(email, "*").path("token");
    world.provider.people.remove(email);
    world.pass(Duration.ofHours(1));
    return Trial.of(200, () -> world.admin("Recheck", action("recheck")))
        .then(
            reply -> {
              world.pass(Duration.ofMinutes(5));
              world.gateway.admin("RecheckFunction", action("recheck"));
              world.expect(401, token);
            });
  }

  /** The user types the next code when told to try again. */
  private static Trial secondFactor(World world) {
    String email = world.newEmail();
    world.gateway.addUser(email);
    Browser first = Browser.signedIn(world.gateway, email);
    AuthenticatorApp app = AuthenticatorApp.scan(world.gateway, first);
    app.enrol(first);
    Browser browser = new Browser(world.gateway);
    return Trial.of(
            303,
            () -> {
              world.pass(Duration.ofSeconds(30));
              Response form = browser.get("/cp/login");
              Response password =
                  form.status() == 503 ? form : browser.signIn(email, Gateway.PASSWORD);
              return password.status() == 303
                  ? browser.post("/cp/login/code", "code", app.code())
                  : password;
            })
        .audited("signin.start")
        .then(reply -> assertThat(browser.isSignedIn()).isTrue());
  }

  private static Trial clientCredentials(World world) {
    JsonNode machine =
        world.gateway.admin(
            "ClientsFunction",
            action("add")
                .put("name", "Job")
                .put("grant", "client_credentials")
                .put("user", World.ANN)
                .put("scopes", "*"));
    Exchange ask =
        world
            .gateway
            .post("/token")
            .basic(machine.path("client_id").asText(), machine.path("client_secret").asText())
            .form(Map.of("grant_type", "client_credentials"));
    return Trial.of(200, ask::send)
        .audited("oauth.client-credentials")
        .then(reply -> world.expect(200, reply.json().path("access_token")));
  }

  private static Trial identityAssertion(World world) {
    String client = world.enterpriseClient();
    Gateway gateway = world.other("enterprise", setup -> setup.setting("ID_JAG_CLIENTS", client));
    String email = world.newEmail();
    return Trial.of(
            200,
            () -> {
              long now = gateway.clock().instant().getEpochSecond();
              JsonNode claims =
                  Json.object()
                      .put("iss", world.provider.issuer())
                      .put("sub", email)
                      .put("email", email)
                      .put("aud", gateway.base())
                      .put("client_id", client)
                      .put("jti", "1")
                      .put("iat", now)
                      .put("exp", now + 300);
              return gateway
                  .post("/token")
                  .form(
                      Map.of(
                          "grant_type",
                          Issuer.JWT_BEARER,
                          "client_id",
                          client,
                          "assertion",
                          SimulatedProvider.sign(
                              claims, SimulatedProvider.KEY, "oauth-id-jag+jwt")))
                  .send();
            })
        .audited("oauth.id-jag")
        .then(
            reply ->
                assertThat(
                        gateway
                            .toolCall("whoami", Json.object())
                            .bearer(reply.json().path("access_token").asText())
                            .send()
                            .body())
                    .contains(email));
  }

  private static Response visit(World world, Browser browser, String subject) {
    Response away = browser.get("/cp/login/sso");
    return away.status() == 303
        ? browser.get(world.provider.authorize(away.header("Location"), subject))
        : away;
  }
}
