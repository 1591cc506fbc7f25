package dev.gatehouse.function.mcp.session;

import dev.gatehouse.aws.SecretCache;
import dev.gatehouse.secret.Digests;
import dev.gatehouse.secret.Secret;
import jakarta.inject.Singleton;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Function;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Encrypts the upstream's cookies for their trip inside a session id. One of them may open the
 * upstream directly, so no client may read them.
 */
@Singleton
final class SessionCookies {
  private static final int NONCE_BYTES = 12;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final SecretCache secrets;

  SessionCookies(SecretCache secrets) {
    this.secrets = secrets;
  }

  String encrypt(Secret cookies) {
    byte[] nonce = new byte[NONCE_BYTES];
    RANDOM.nextBytes(nonce);
    byte[] encrypted =
        crypt(
                Cipher.ENCRYPT_MODE,
                secrets.signingKey().current(),
                nonce,
                cookies.reveal().getBytes(StandardCharsets.UTF_8))
            .orElseThrow();
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString(
            ByteBuffer.allocate(NONCE_BYTES + encrypted.length).put(nonce).put(encrypted).array());
  }

  /** The text must come from a session id whose signature holds. */
  Optional<Secret> decrypt(String text) {
    byte[] bytes = Base64.getUrlDecoder().decode(text);
    Function<Secret, Optional<byte[]>> under =
        key ->
            crypt(
                Cipher.DECRYPT_MODE,
                key,
                Arrays.copyOf(bytes, NONCE_BYTES),
                Arrays.copyOfRange(bytes, NONCE_BYTES, bytes.length));
    return secrets
        .signingKey()
        .find(key -> under.apply(key).isPresent())
        .flatMap(under)
        .map(plain -> new Secret(new String(plain, StandardCharsets.UTF_8)));
  }

  /** Empty if it was encrypted under another key. */
  private static Optional<byte[]> crypt(int mode, Secret signingKey, byte[] nonce, byte[] input) {
    try {
      Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
      byte[] key = HexFormat.of().parseHex(Digests.mac(signingKey, "session cookies", ""));
      cipher.init(mode, new SecretKeySpec(key, "AES"), new GCMParameterSpec(128, nonce));
      return Optional.of(cipher.doFinal(input));
    } catch (AEADBadTagException e) {
      return Optional.empty();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("Every JDK has AES-GCM", e);
    }
  }
}
