package dev.gatehouse.function.oauth.token;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/** RFC 6749 §5.1. */
public record TokenResponse(
    String accessToken,
    String tokenType,
    long expiresIn,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String refreshToken,
    String scope) {
  @Override
  public String toString() {
    return "TokenResponse[secret]";
  }
}
