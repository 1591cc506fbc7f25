package dev.gatehouse.function.oauth.token;

import static dev.gatehouse.oauth.OAuthError.Code.UNSUPPORTED_GRANT_TYPE;

import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Hands a token request to its grant type (RFC 6749 §3.2). */
@Singleton
public final class TokenEndpoint {
  private final Map<String, GrantType> grantTypes = new TreeMap<>();

  TokenEndpoint(List<GrantType> all) {
    all.stream().filter(GrantType::isEnabled).forEach(type -> grantTypes.put(type.name(), type));
  }

  public TokenResponse answer(ClientRequest request) {
    GrantType type = grantTypes.get(request.form().required("grant_type"));
    if (type == null) {
      throw UNSUPPORTED_GRANT_TYPE.because(
          "grant_type must be " + String.join(" or ", grantTypes.keySet()) + ".");
    }
    return type.exchange(request);
  }
}
