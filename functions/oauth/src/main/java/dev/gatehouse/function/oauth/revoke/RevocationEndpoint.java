package dev.gatehouse.function.oauth.revoke;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_CLIENT;
import static dev.gatehouse.oauth.OAuthError.Code.UNAUTHORIZED_CLIENT;

import dev.gatehouse.audit.AuditTrail;
import dev.gatehouse.audit.Status;
import dev.gatehouse.function.oauth.clientauth.ClientAuthentication;
import dev.gatehouse.function.oauth.clientauth.ClientAuthentication.AuthenticatedClient;
import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.oauth.OAuthRateLimits;
import dev.gatehouse.oauth.client.AuthMethod;
import dev.gatehouse.oauth.grant.GrantStore;
import dev.gatehouse.oauth.grant.StoredGrant;
import dev.gatehouse.secret.TokenText;
import jakarta.inject.Singleton;
import java.util.Optional;

/** Token revocation (RFC 7009). Any token that a grant ever issued ends the whole grant. */
@Singleton
public final class RevocationEndpoint {
  private final ClientAuthentication clients;
  private final GrantStore grants;
  private final OAuthRateLimits limits;
  private final AuditTrail audit;

  public RevocationEndpoint(
      ClientAuthentication clients, GrantStore grants, OAuthRateLimits limits, AuditTrail audit) {
    this.clients = clients;
    this.grants = grants;
    this.limits = limits;
    this.audit = audit;
  }

  /** When this returns, the token opens nothing. Its text says its type, so no hint is needed. */
  public void revoke(ClientRequest request) {
    Optional<TokenText> text = TokenText.parse(request.form().required("token").strip());
    Optional<AuthenticatedClient> caller = clients.authenticate(request);
    if (text.filter(token -> token.kind() == TokenText.PERSONAL).isPresent()) {
      throw UNAUTHORIZED_CLIENT.because(
          "A personal token is revoked in the control panel or with gatehouse tokens revoke.");
    }
    Optional<StoredGrant> found =
        text.filter(token -> token.kind() != StoredGrant.CODE).flatMap(grants::issuerOf);
    if (found.isEmpty()) {
      limits.failure(request.actor());
      return;
    }
    StoredGrant grant = found.get();
    checkHolder(caller, grant);
    Status status = Status.ERROR;
    try {
      grants.end(grant);
      status = Status.SUCCESS;
    } finally {
      // A delete whose reply was lost may have been applied, and its retry would find nothing.
      audit.record(grant.token().event("oauth.revoke", status, request.actor()));
    }
  }

  /** A public client's id proves nothing that the token does not, so it may be left out. */
  private static void checkHolder(Optional<AuthenticatedClient> caller, StoredGrant grant) {
    if (caller.filter(c -> !c.client().ref().equals(grant.grant().clientRef())).isPresent()) {
      throw UNAUTHORIZED_CLIENT.because("The token was issued to another client.");
    }
    if (caller.map(AuthenticatedClient::method).orElse(AuthMethod.NONE) == AuthMethod.NONE
        && grant.method() != AuthMethod.NONE) {
      throw INVALID_CLIENT.because("Authenticate as the client did when it got this token.");
    }
  }
}
