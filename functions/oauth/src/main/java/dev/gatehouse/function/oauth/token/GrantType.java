package dev.gatehouse.function.oauth.token;

import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.oauth.OAuthError;

/**
 * One value of {@code grant_type}. To add another, implement this as a {@code @Singleton}, and
 * advertise it in the metadata function's {@code Discovery}.
 */
public interface GrantType {
  String name();

  /** False while a setting that it needs is not there. */
  default boolean isEnabled() {
    return true;
  }

  /** Issues tokens, or throws {@link OAuthError}. */
  TokenResponse exchange(ClientRequest request);
}
