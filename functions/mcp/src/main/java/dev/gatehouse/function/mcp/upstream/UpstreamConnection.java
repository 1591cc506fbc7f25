package dev.gatehouse.function.mcp.upstream;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.session.SessionId;
import dev.gatehouse.upstream.MessageListener;
import dev.gatehouse.upstream.UpstreamClient;
import dev.gatehouse.upstream.UpstreamResponse;
import dev.gatehouse.upstream.UpstreamSession;
import java.time.Duration;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One call's connection to the upstream. A client's own session is used if it has one. Otherwise
 * Gatehouse shakes hands for the caller, and keeps that session for that caller alone.
 */
public final class UpstreamConnection {
  /** How soon an upstream that has changed its revision is noticed without an error. */
  private static final Duration STATELESS_LIFE = Duration.ofMinutes(10);

  private static final Duration SESSION_LIFE = Duration.ofDays(1);

  /** A message and its {@code Mcp-Param-*} headers, made for one session's revision. */
  public record Outgoing(ObjectNode message, Map<String, String> parameters) {}

  private final Call call;
  private final UpstreamClient client;
  private final ExpiringCache<UpstreamSession> kept;
  private final @Nullable UpstreamSession own;
  private @Nullable UpstreamSession session;
  private boolean fresh;

  UpstreamConnection(Call call, UpstreamClient client, ExpiringCache<UpstreamSession> kept) {
    this.call = call;
    this.client = client;
    this.kept = kept;
    own = SessionId.of(call).orElse(null);
    session = own;
  }

  /** The same for calls to which the upstream would show the same tools. */
  String key() {
    return call.sender().key() + " " + (own == null ? call.revision() : own.id());
  }

  public boolean hasClientSession() {
    return own != null;
  }

  public UpstreamSession session() {
    if (session == null) {
      session = kept.get(key());
    }
    if (session == null) {
      session = client.open(call.revision());
      kept.put(key(), session, session.id() == null ? STATELESS_LIFE : SESSION_LIFE);
      fresh = true;
    }
    return session;
  }

  /** Sends a message that sets up a session, and so belongs to none. */
  public UpstreamResponse initialize(String version, ObjectNode message) {
    return client.send(new UpstreamSession(version, null), message, Map.of());
  }

  /** Whether a client's answer can reach the upstream while a call is running. */
  public boolean isInteractive() {
    return client.isInteractive();
  }

  /** Opens or resumes a stream in the client's session. */
  public UpstreamResponse listen(@Nullable String lastEventId, MessageListener listener) {
    UpstreamResponse response =
        client.listen(session(), call.message().id(), lastEventId, listener);
    if (response.sessionEnded()) {
      throw McpError.noSession();
    }
    return response;
  }

  /** Outside a client's own session, the dropped connection is all that the upstream is told. */
  public void cancel() {
    if (own != null) {
      client.cancel(own, call.message().id());
    }
  }

  /** Ends the client's session, and gives the upstream's HTTP status. */
  public int end() {
    if (own == null) {
      throw McpError.noSession();
    }
    return client.end(own);
  }

  /**
   * Sends a message. It goes a second time in one case only: the upstream turned it away unread
   * because a session that Gatehouse had kept is gone, and the client has no way to renew that.
   */
  public UpstreamResponse send(
      Function<UpstreamSession, Outgoing> write, MessageListener listener) {
    UpstreamSession used = session();
    UpstreamResponse response = send(used, write.apply(used), listener);
    boolean ended = used.id() != null && response.sessionEnded();
    if (own != null && ended) {
      throw McpError.noSession();
    }
    if (ended || (used.id() == null && response.status() == 400)) {
      kept.forget(key());
    }
    if (ended && !fresh) {
      session = null;
      return send(session(), write.apply(session()), listener);
    }
    return response;
  }

  private UpstreamResponse send(UpstreamSession in, Outgoing outgoing, MessageListener listener) {
    return client.send(in, outgoing.message(), outgoing.parameters(), listener);
  }
}
