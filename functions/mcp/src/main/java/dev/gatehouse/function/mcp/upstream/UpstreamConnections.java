package dev.gatehouse.function.mcp.upstream;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.assertion.Assertions;
import dev.gatehouse.auth.Caller;
import dev.gatehouse.function.mcp.builtin.BuiltInServer;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.link.LinkCheck;
import dev.gatehouse.function.mcp.session.StoredSessions;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.UpstreamEntry;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.store.ExpiringCache;
import dev.gatehouse.upstream.CallerIdentity;
import dev.gatehouse.upstream.ConfiguredUpstream;
import dev.gatehouse.upstream.Deadline;
import dev.gatehouse.upstream.Upstream;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Gives each call its one connection, so that all it asks of the upstream shares a deadline. */
@Singleton
public final class UpstreamConnections {
  /** What Lambda's 15 minutes leave for a call and any wait before it. */
  private static final Duration LONGEST = Duration.ofSeconds(870);

  private final ConfiguredUpstream configured;
  private final BuiltInServer builtIn;
  private final Assertions assertions;
  private final StoredSessions stored;
  private final LinkCheck link;
  private final Settings settings;
  private final ExpiringCache<UpstreamSession> sessions;

  UpstreamConnections(
      ConfiguredUpstream configured,
      BuiltInServer builtIn,
      Assertions assertions,
      StoredSessions stored,
      LinkCheck link,
      Settings settings,
      Clock clock) {
    this.configured = configured;
    this.builtIn = builtIn;
    this.assertions = assertions;
    this.stored = stored;
    this.link = link;
    this.settings = settings;
    this.sessions = new ExpiringCache<>(clock);
  }

  public UpstreamConnection of(Call call) {
    return call.state(UpstreamConnection.class).orElseGet(() -> restart(call));
  }

  /** A connection whose time begins now. */
  public UpstreamConnection restart(Call call) {
    UpstreamEntry entry = call.route().upstream();
    Upstream upstream =
        entry != null
            ? configured.get(entry)
            : configured.find().orElseGet(() -> builtIn.serving(call.sender()));
    Deadline deadline =
        Objects.requireNonNullElseGet(
            call.partDeadline(),
            () ->
                Deadline.after(
                    Collections.min(
                        List.of(
                            settings.upstreamTimeout(call.client().streams()),
                            LONGEST.minusSeconds(call.elapsed().toSeconds())))));
    return call.keep(
        UpstreamConnection.class,
        new UpstreamConnection(
            call, upstream.clientFor(identity(call, entry), deadline), sessions, stored, link));
  }

  private CallerIdentity identity(Call call, @Nullable UpstreamEntry entry) {
    Caller caller = call.sender().caller();
    ObjectNode claims =
        Json.object()
            .put("client_id", caller.clientId())
            .put("client_name", caller.clientName())
            .removeNulls()
            .set("roles", Json.array(caller.roles()));
    String target = entry != null ? entry.target() : settings.get(Setting.UPSTREAM).orElse(null);
    CallerIdentity identity = call.sender().identity(call.held());
    return target == null
        ? identity
        : assertions
            .vouchFor(
                identity,
                Objects.requireNonNullElse(call.request().baseUrl(), "urn:gatehouse:cli"),
                target,
                claims)
            .withAccessToken(
                LinkCheck.linked(call).map(linked -> linked.tokens().access()).orElse(null));
  }
}
