package dev.gatehouse.function.oauth.token;

import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.OAuthError;

/**
 * One value of {@code grant_type}. To add another, implement this as a {@code @Singleton} and name
 * it in {@link Issuer#GRANT_TYPES}.
 */
public interface GrantType {
  String name();

  /** Issues tokens, or throws {@link OAuthError}. */
  TokenResponse exchange(ClientRequest request);
}
