package dev.gatehouse.function.oauth.token;

/** RFC 6749 §5.1. */
public record TokenResponse(
    String accessToken, String tokenType, long expiresIn, String refreshToken, String scope) {
  @Override
  public String toString() {
    return "TokenResponse[secret]";
  }
}
