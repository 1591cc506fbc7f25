package dev.gatehouse.function.mcp.upstream;

import dev.gatehouse.function.mcp.builtin.BuiltInServer;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.upstream.ConfiguredUpstream;
import dev.gatehouse.upstream.Upstream;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.time.Clock;

/** Gives each call its one connection, so that all it asks of the upstream shares a deadline. */
@Singleton
public final class UpstreamConnections {
  private final ConfiguredUpstream configured;
  private final BuiltInServer builtIn;
  private final Settings settings;
  private final ExpiringCache<UpstreamSession> sessions;

  UpstreamConnections(
      ConfiguredUpstream configured, BuiltInServer builtIn, Settings settings, Clock clock) {
    this.configured = configured;
    this.builtIn = builtIn;
    this.settings = settings;
    this.sessions = new ExpiringCache<>(clock);
  }

  public UpstreamConnection of(Call call) {
    return call.state(UpstreamConnection.class)
        .orElseGet(() -> call.keep(UpstreamConnection.class, connect(call)));
  }

  private UpstreamConnection connect(Call call) {
    Upstream upstream = configured.find().orElseGet(() -> builtIn.serving(call.sender()));
    return new UpstreamConnection(
        call,
        upstream.clientFor(
            call.sender().identity(call.held()), settings.upstreamTimeout(call.client().streams())),
        sessions);
  }
}
