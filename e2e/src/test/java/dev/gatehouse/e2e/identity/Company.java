package dev.gatehouse.e2e.identity;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.Setup;
import dev.gatehouse.e2e.panel.Browser;
import dev.gatehouse.json.Json;
import dev.gatehouse.testing.SimulatedProvider;
import java.time.Duration;
import java.util.function.UnaryOperator;

/** A gateway with company sign-in and roles, and its simulated provider. */
public final class Company implements AutoCloseable {
  public static final String POLICY =
      """
    roles:
      readers: { groups: [staff], scopes: ["system:read"] }
      editors: { groups: [editors], scopes: ["system:read", "system:write"] }
      owners: { groups: [platform], scopes: ["*"], admin: true }
    """;

  public final SimulatedProvider provider = new SimulatedProvider();
  public final Gateway gateway;

  public Company(UnaryOperator<Setup> change) {
    gateway =
        change
            .apply(
                Gateway.setup().provider(provider).policy(POLICY).setting("RATE_LIMIT_MAX", "1000"))
            .start();
  }

  /** The URL that the provider sends this browser back to. */
  public String visit(Browser browser, String subject) {
    return provider.authorize(browser.get("/cp/login/sso").header("Location"), subject);
  }

  public Response attempt(String subject) {
    Browser browser = new Browser(gateway);
    return browser.get(visit(browser, subject));
  }

  public Browser signIn(String subject) {
    Browser browser = new Browser(gateway);
    browser.follow(browser.get(visit(browser, subject)));
    return browser;
  }

  public JsonNode recheckAfter(Duration time) {
    gateway.clock().advance(time);
    return gateway.admin("RecheckFunction", Gateway.action("recheck"));
  }

  /** The scopes that a token has now, or the status that refuses it. */
  public String scopesOf(String token) {
    Response reply = gateway.toolCall("whoami", Json.object()).bearer(token).send();
    return reply.status() == 200
        ? String.join(" ", Json.strings(reply.json().at("/result/structuredContent/scopes")))
        : "HTTP " + reply.status();
  }

  public String latest(String event) {
    return gateway
        .admin("ActivityFunction", Gateway.action("list").put("event", event))
        .at("/items/0")
        .toString();
  }

  @Override
  public void close() {
    gateway.close();
    provider.close();
  }
}
