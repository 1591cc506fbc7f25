package dev.gatehouse.function.mcp.session;

import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.json.Json;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The session id that a client holds: {@code REVISION[~COOKIES].UPSTREAM_ID.MAC}. As a step, it
 * refuses one that is not this user's, and keeps the upstream session that it stands for.
 */
@Singleton
public final class SessionId implements CallStep {
  private final SignedIds ids;
  private final SessionCookies cookies;

  SessionId(SignedIds ids, SessionCookies cookies) {
    this.ids = ids;
    this.cookies = cookies;
  }

  /** The client's own session with the upstream, if it has one. */
  public static Optional<UpstreamSession> of(Call call) {
    return call.state(UpstreamSession.class);
  }

  /** Null if the upstream keeps no sessions. */
  public @Nullable String issue(Call call, UpstreamSession session) {
    if (session.id() == null) {
      return null;
    }
    String encrypted = session.cookies() == null ? "" : "~" + cookies.encrypt(session.cookies());
    return ids.sign(call, SignedIds.SESSION, session.version() + encrypted + "." + session.id());
  }

  @Override
  public void apply(Call call) {
    String signed = call.request().headers().session();
    if (signed != null && !call.isNewest() && !call.message().is("initialize")) {
      String[] parts =
          ids.verify(call, SignedIds.SESSION, signed)
              .orElseThrow(McpError::noSession)
              .split("\\.", 2);
      String[] terms = parts[0].split("~", 2);
      Secret sent =
          terms.length == 1 ? null : cookies.decrypt(terms[1]).orElseThrow(McpError::noSession);
      call.keep(
          UpstreamSession.class, new UpstreamSession(terms[0], parts[1], sent, Json.object()));
    }
  }
}
