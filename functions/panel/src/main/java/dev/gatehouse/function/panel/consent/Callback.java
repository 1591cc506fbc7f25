package dev.gatehouse.function.panel.consent;

import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.OAuthError;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.RedirectUri;
import dev.gatehouse.secret.Secret;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where a known client wants its answer. Only this can make a redirect. */
record Callback(Issuer issuer, Client client, RedirectUri uri, @Nullable String state) {
  String with(Secret code) {
    return location(new LinkedHashMap<>(Map.of("code", code.reveal())));
  }

  String with(OAuthError error) {
    Map<String, String> reply = new LinkedHashMap<>();
    reply.put("error", error.error());
    reply.put("error_description", error.description());
    return location(reply);
  }

  private String location(Map<String, String> reply) {
    if (state != null) {
      reply.put("state", state);
    }
    reply.put("iss", issuer.url());
    return uri.with(reply);
  }
}
