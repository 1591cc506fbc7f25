package dev.gatehouse.function.oauth.token;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_CLIENT;

import dev.gatehouse.audit.Actor;
import dev.gatehouse.function.oauth.clientauth.ClientAuthentication.AuthenticatedClient;
import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.oauth.Parameters;
import dev.gatehouse.oauth.grant.StoredGrant;
import dev.gatehouse.secret.Secret;
import java.time.Instant;

/**
 * One request from an authenticated client.
 *
 * @param seed what the new tokens are derived from
 * @param salt marks what this request wrote, should the store's reply be lost
 */
record TokenRequest(
    ClientRequest posted, AuthenticatedClient caller, Secret seed, String salt, Instant now) {
  Parameters form() {
    return posted.form();
  }

  Actor actor() {
    return posted.actor();
  }

  void requireSameAuthMethod(StoredGrant grant) {
    if (grant.method() != caller.method()) {
      throw INVALID_CLIENT.because(
          "For this grant the client must send "
              + grant.method().proof()
              + ", as it did at first.");
    }
  }
}
