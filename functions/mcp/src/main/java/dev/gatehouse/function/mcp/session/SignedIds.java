package dev.gatehouse.function.mcp.session;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.aws.SecretCache;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.json.Json;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.util.Base64;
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

  /**
   * For an id that is JSON, or holds more than the upstream's own. It is good in one session only.
   */
  String signJson(Call call, String purpose, JsonNode json) {
    return sign(
        call,
        inSession(call, purpose),
        Base64.getUrlEncoder().withoutPadding().encodeToString(Json.bytes(json)));
  }

  Optional<JsonNode> verifyJson(Call call, String purpose, String signed) {
    return verify(call, inSession(call, purpose), signed)
        .map(text -> Json.parse(Base64.getUrlDecoder().decode(text)));
  }

  private static String inSession(Call call, String purpose) {
    return purpose + " " + SessionId.of(call).map(UpstreamSession::id).orElse("");
  }

  private static String owned(Call call, String id) {
    return call.sender().caller().userId() + " " + id;
  }
}
