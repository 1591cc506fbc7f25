package dev.gatehouse.function.oauth.token;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_GRANT;

import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.oauth.grant.StoredGrant;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.secret.Ids;
import jakarta.inject.Singleton;

/** Redeems an authorization code, once (RFC 6749 §4.1.3). */
@Singleton
final class AuthorizationCodeGrant implements GrantType {
  private static final TokenIssuer.Presented CODE =
      new TokenIssuer.Presented("code", StoredGrant.CODE, "oauth.grant");

  private final TokenIssuer issuer;

  AuthorizationCodeGrant(TokenIssuer issuer) {
    this.issuer = issuer;
  }

  @Override
  public String name() {
    return "authorization_code";
  }

  @Override
  public TokenResponse exchange(ClientRequest posted) {
    TokenRequest request = issuer.authenticate(posted, Ids.secret());
    return issuer.issue(request, CODE, grant -> redeem(request, grant));
  }

  /** Only a request that could have redeemed the code counts as a replay of it. */
  private StoredGrant redeem(TokenRequest request, StoredGrant grant) {
    // OAuth 2.1 clients leave it out, since PKCE binds the code.
    String redirectUri = request.form().optional("redirect_uri");
    if (redirectUri != null && !redirectUri.equals(grant.redirectUri())) {
      throw INVALID_GRANT.because("redirect_uri differs from that of the authorization request.");
    }
    grant.challenge().verify(request.form().required("code_verifier"));
    if (grant.hasSalt(request.salt())) {
      return grant;
    }
    if (grant.generation() > 0) {
      request.requireSameAuthMethod(grant);
      throw issuer.revokeForReuse(request, grant, "The code was already used");
    }
    if (grant.token().expired(request.now())) {
      throw INVALID_GRANT.because("The code has expired. Authorize again.");
    }
    return issuer.withNewTokens(request, grant, Scopes.ALL);
  }
}
