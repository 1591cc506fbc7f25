package dev.gatehouse.function.oauth.clientauth;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_CLIENT;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSVerifier;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKMatcher;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.fetch.FetchFailed;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import org.jspecify.annotations.Nullable;

/** A {@code private_key_jwt} client assertion (RFC 7523). Nothing in it is trusted on parsing. */
final class ClientAssertion {
  static final String TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

  private static final int MAX_LENGTH = 8192;
  private static final int MIN_RSA_BITS = 2048;
  private static final int MAX_KEYS_TRIED = 10;
  private static final Duration SKEW = Duration.ofMinutes(1);
  private static final Duration MAX_LIFE = Duration.ofHours(1);

  private final SignedJWT jwt;
  private final JWTClaimsSet claims;

  private ClientAssertion(SignedJWT jwt) throws ParseException {
    this.jwt = jwt;
    this.claims = jwt.getJWTClaimsSet();
  }

  static ClientAssertion parse(String text) {
    require(text.length() <= MAX_LENGTH, "be within the limit of " + MAX_LENGTH + " characters");
    ClientAssertion assertion;
    try {
      assertion = new ClientAssertion(SignedJWT.parse(text));
    } catch (ParseException | RuntimeException e) {
      // Nimbus throws unchecked exceptions for some malformed headers.
      throw INVALID_CLIENT.because("client_assertion must be a signed JWT.");
    }
    require(
        Issuer.SIGNING_ALGORITHMS.contains(assertion.jwt.getHeader().getAlgorithm().getName()),
        "be signed with one of " + String.join(", ", Issuer.SIGNING_ALGORITHMS));
    require(
        assertion.claims.getSubject() != null
            && assertion.clientId().equals(assertion.claims.getIssuer()),
        "have the client_id as both iss and sub");
    return assertion;
  }

  static JWKSet parseKeys(String text) {
    try {
      return JWKSet.parse(text);
    } catch (ParseException | RuntimeException e) {
      throw new FetchFailed("it is not a JWK set");
    }
  }

  String clientId() {
    return claims.getSubject();
  }

  String id() {
    return claims.getJWTID();
  }

  /** The moment from which the assertion is refused as expired. */
  Instant usableUntil() {
    return claims.getExpirationTime().toInstant().plus(SKEW);
  }

  void checkClaims(Issuer issuer, Instant now) {
    // Any other audience could replay the assertion here, so ours must be the only one.
    require(
        !claims.getAudience().isEmpty()
            && claims.getAudience().stream()
                .allMatch(audience -> audience != null && issuer.audiences().contains(audience)),
        "have " + issuer.url() + " or its token endpoint as its only aud");
    require(claims.getJWTID() != null && !id().isEmpty(), "have a jti");
    require(
        claims.getExpirationTime() != null && now.isBefore(usableUntil()),
        "have an exp in the future");
    require(
        notAfter(claims.getExpirationTime(), now.plus(MAX_LIFE)),
        "expire within the limit of one hour");
    require(
        notAfter(claims.getNotBeforeTime(), now) && notAfter(claims.getIssueTime(), now),
        "have no nbf or iat in the future");
  }

  boolean isSignedByOneOf(JWKSet keys) {
    return keys.getKeys().stream()
        .filter(JWKMatcher.forJWSHeader(jwt.getHeader())::matches)
        .limit(MAX_KEYS_TRIED)
        .anyMatch(this::isSignedBy);
  }

  private boolean isSignedBy(JWK key) {
    try {
      if (key instanceof RSAKey rsa) {
        JWSVerifier verifier = new RSASSAVerifier(rsa);
        return rsa.toRSAPublicKey().getModulus().bitLength() >= MIN_RSA_BITS
            && jwt.verify(verifier);
      }
      return key instanceof ECKey ec && jwt.verify(new ECDSAVerifier(ec));
    } catch (JOSEException e) {
      return false;
    }
  }

  private static boolean notAfter(@Nullable Date time, Instant limit) {
    return time == null || !time.toInstant().isAfter(limit.plus(SKEW));
  }

  private static void require(boolean met, String rule) {
    if (!met) {
      throw INVALID_CLIENT.because("client_assertion must " + rule + ".");
    }
  }
}
