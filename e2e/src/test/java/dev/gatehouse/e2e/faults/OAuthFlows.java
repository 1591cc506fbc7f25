package dev.gatehouse.e2e.faults;

import static dev.gatehouse.e2e.oauth.OAuthClient.ok;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.e2e.Exchange;
import dev.gatehouse.e2e.oauth.OAuthClient;
import dev.gatehouse.e2e.panel.Browser;
import java.util.List;
import org.jsoup.nodes.Document;

/** An OAuth client's way from registration to revocation. */
final class OAuthFlows {
  static final List<Flow> ALL =
      List.of(
          new Flow("register", OAuthFlows::register),
          new Flow("authorize", OAuthFlows::authorize),
          new Flow("consent", OAuthFlows::consent),
          new Flow("code exchange", OAuthFlows::exchange),
          new Flow("refresh", OAuthFlows::refresh),
          new Flow("refresh, with no grace time", OAuthFlows::strictRefresh),
          new Flow("refresh, reused", OAuthFlows::reuse),
          new Flow("OAuth revoke", OAuthFlows::revoke));

  private OAuthFlows() {}

  private static Trial register(World world) {
    Exchange register = world.gateway.post("/register").json(OAuthClient.metadata("app:/cb"));
    return Trial.of(201, register::send)
        .audited("client.register")
        .then(
            reply ->
                new OAuthClient(world.gateway, world.browser(), reply.json(), "app:/cb").connect());
  }

  private static Trial authorize(World world) {
    OAuthClient client = world.client();
    return Trial.of(200, () -> client.browser().get(client.authorizeUrl()))
        .then(reply -> assertThat(reply.body()).contains("value=\"approve\""));
  }

  private static Trial consent(World world) {
    OAuthClient client = world.client();
    Document consent = client.browser().page(client.authorizeUrl());
    return Trial.of(303, () -> client.approve(consent))
        .audited("oauth.consent")
        .then(reply -> world.expect(200, ok(client.exchange(reply)).path("access_token")));
  }

  /** A code that was spent unseen cannot be told from a stolen one, so its repeat is refused. */
  private static Trial exchange(World world) {
    OAuthClient client = world.client();
    return Trial.of(200, client.exchange(client.approve())::send)
        .audited("oauth.grant")
        .orIfDone(400)
        .then(
            reply ->
                world.expect(reply.status() == 200 ? 200 : 401, reply.json().path("access_token")));
  }

  private static Trial refresh(World world) {
    OAuthClient client = world.client();
    return Trial.of(200, client.refresh(client.connect())::send)
        .audited("oauth.refresh")
        .then(
            reply -> {
              world.expect(200, reply.json().path("access_token"));
              ok(client.refresh(reply.json()));
            });
  }

  private static Trial strictRefresh(World world) {
    OAuthClient client =
        OAuthClient.register(world.relay, Browser.signedIn(world.relay, World.ANN));
    JsonNode old = client.connect();
    return Trial.of(200, client.refresh(old)::send)
        .audited("oauth.refresh")
        .then(
            reply -> {
              assertThat(client.status(reply.json()))
                  .as("known, and not for that tool")
                  .isEqualTo(403);
              assertThat(client.refresh(old).send().body()).contains("already replaced");
            });
  }

  private static Trial reuse(World world) {
    OAuthClient client = world.client();
    JsonNode old = client.connect();
    JsonNode newest = ok(client.refresh(ok(client.refresh(old))));
    return Trial.of(400, client.refresh(old)::send)
        .audited("oauth.reuse")
        .then(reply -> world.expect(401, newest.path("access_token")));
  }

  private static Trial revoke(World world) {
    OAuthClient client = world.client();
    JsonNode held = client.connect();
    return Trial.of(200, client.revoke(held, "refresh_token")::send)
        .audited("oauth.revoke")
        .then(
            reply -> {
              world.expect(401, held.path("access_token"));
              assertThat(client.refresh(held).send().status()).isEqualTo(400);
            });
  }
}
