package dev.gatehouse.function.oauth;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.function.oauth.register.RegistrationEndpoint;
import dev.gatehouse.function.oauth.revoke.RevocationEndpoint;
import dev.gatehouse.function.oauth.token.TokenEndpoint;
import dev.gatehouse.function.panel.consent.AuthorizationEndpoint;
import dev.gatehouse.function.panel.consent.Consent;
import dev.gatehouse.json.Records;
import dev.gatehouse.testing.Instance;

/** One instance's OAuth endpoints, with their replies as a client would read them. */
public record OAuthServer(Instance beans) {
  public JsonNode register(Actor from, String body) {
    return Records.tree(beans.get(RegistrationEndpoint.class).register(from, body));
  }

  public AuthorizationEndpoint authorization() {
    return beans.get(AuthorizationEndpoint.class);
  }

  public Consent consent() {
    return beans.get(Consent.class);
  }

  public JsonNode token(ClientRequest request) {
    return Records.tree(beans.get(TokenEndpoint.class).answer(request));
  }

  public RevocationEndpoint revocation() {
    return beans.get(RevocationEndpoint.class);
  }
}
