package dev.gatehouse.function.oauth.clientauth;

import dev.gatehouse.audit.Actor;
import dev.gatehouse.auth.Credential;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.Parameters;

/** A form that a client posts to the token or revocation endpoint. */
public record ClientRequest(Issuer issuer, Parameters form, Credential credential, Actor actor) {
  public ClientRequest {
    form.refuseRepeats();
  }
}
