package dev.gatehouse.function.mcp.session;

import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a session id that is not this user's, and keeps the upstream session that it stands for.
 */
@Singleton
public final class SessionId implements CallStep {
  private final SignedIds ids;

  SessionId(SignedIds ids) {
    this.ids = ids;
  }

  /** The id also carries the revision that the upstream agreed to. */
  public static @Nullable String unsigned(UpstreamSession session) {
    return session.id() == null ? null : session.version() + "." + session.id();
  }

  /** The client's own session with the upstream, if it has one. */
  public static Optional<UpstreamSession> of(Call call) {
    return call.state(UpstreamSession.class);
  }

  @Override
  public void apply(Call call) {
    String signed = call.request().headers().session();
    if (signed != null && !call.isNewest() && !call.message().is("initialize")) {
      String[] parts =
          ids.verify(call, SignedIds.SESSION, signed)
              .orElseThrow(McpError::noSession)
              .split("\\.", 2);
      call.keep(UpstreamSession.class, new UpstreamSession(parts[0], parts[1]));
    }
  }
}
