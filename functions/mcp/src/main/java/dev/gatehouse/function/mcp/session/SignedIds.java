package dev.gatehouse.function.mcp.session;

import dev.gatehouse.aws.SecretCache;
import dev.gatehouse.function.mcp.call.Call;
import jakarta.inject.Singleton;
import java.util.Optional;

/**
 * Binds the upstream's ids to the user who got them. A client sees each with a MAC over the id and
 * the user, so any instance can check it without asking the store.
 */
@Singleton
final class SignedIds {
  static final String SESSION = "session";
  static final String TASK = "task";

  private final SecretCache secrets;

  SignedIds(SecretCache secrets) {
    this.secrets = secrets;
  }

  String sign(Call call, String purpose, String id) {
    return id + "." + secrets.signingKey().sign(purpose, owned(call, id));
  }

  /** The upstream's own id, if this user was given it. */
  Optional<String> verify(Call call, String purpose, String signed) {
    int dot = signed.lastIndexOf('.');
    if (dot < 0) {
      return Optional.empty();
    }
    return Optional.of(signed.substring(0, dot))
        .filter(
            id ->
                secrets.signingKey().verifies(purpose, owned(call, id), signed.substring(dot + 1)));
  }

  private static String owned(Call call, String id) {
    return call.sender().caller().userId() + " " + id;
  }
}
