package dev.gatehouse.function.mcp.forward;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.session.EventIds;
import dev.gatehouse.function.mcp.upstream.UpstreamConnection;
import dev.gatehouse.function.mcp.upstream.UpstreamConnection.Outgoing;
import dev.gatehouse.json.Json;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamResponse;
import jakarta.inject.Singleton;
import java.util.Map;

/**
 * The streams that a client opens only to listen: the GET, and {@code subscriptions/listen}. Each
 * ends when a call's time is up, and the client opens another.
 */
@Singleton
final class StandaloneStreams {
  private static final String SUBSCRIPTION_ID = "io.modelcontextprotocol/subscriptionId";

  private final EventIds eventIds;
  private final Settings settings;

  StandaloneStreams(EventIds eventIds, Settings settings) {
    this.eventIds = eventIds;
    this.settings = settings;
  }

  boolean isOn(Call call) {
    return settings.get(Setting.STANDALONE_STREAM) && call.client().streams();
  }

  boolean maySubscribe(Call call, UpstreamConnection upstream) {
    return isOn(call) && upstream.isInteractive() && upstream.session().isNewest();
  }

  /** The standalone stream of a session, or the rest of a stream that was closed early. */
  UpstreamResponse get(Call call, UpstreamConnection upstream) {
    if (!upstream.hasClientSession()) {
      throw noStream();
    }
    Relay relay = new Relay(call, upstream, eventIds, true);
    UpstreamResponse given;
    try {
      given =
          upstream.listen(
              call.state(EventIds.Resumption.class)
                  .map(EventIds.Resumption::lastEventId)
                  .orElse(null),
              relay);
    } catch (UpstreamFault fault) {
      if (!call.isStandalone() || !hasRunItsCourse(relay, fault)) {
        throw fault;
      }
      given = new UpstreamResponse(200, null, null);
    }
    return switch (given.status()) {
      case 200 ->
          given.response() == null || call.isStandalone()
              ? new UpstreamResponse(200, null, null)
              : RevisionTranslation.response(call, upstream.session(), given);
      case 404, 405, 406 -> throw noStream();
      case 409 -> throw new McpError(409, Protocol.INVALID_REQUEST, "That stream is open already.");
      default -> throw new UpstreamFault("bad_reply", "answered a GET with HTTP " + given.status());
    };
  }

  /** Where no stream can be held open, this agrees to nothing and closes gracefully. */
  UpstreamResponse subscribe(Call call, UpstreamConnection upstream) {
    ObjectNode tag = Json.object();
    tag.putObject(Protocol.META).set(SUBSCRIPTION_ID, call.message().id());
    if (call.client().isLive() && maySubscribe(call, upstream)) {
      Relay relay = new Relay(call, upstream, eventIds, false);
      try {
        return RevisionTranslation.response(
            call,
            upstream.session(),
            upstream.send(session -> new Outgoing(call.message().toJson(), Map.of()), relay));
      } catch (UpstreamFault fault) {
        if (!hasRunItsCourse(relay, fault)) {
          throw fault;
        }
      }
    } else {
      ObjectNode acknowledgement =
          Protocol.notification("notifications/subscriptions/acknowledged");
      call.relay(acknowledgement.set("params", tag.deepCopy().set("notifications", Json.object())));
    }
    return UpstreamResponse.of(
        Protocol.result(call.message().id(), tag.put("resultType", "complete")));
  }

  private static boolean hasRunItsCourse(Relay relay, UpstreamFault fault) {
    return relay.wasOpened() && (fault.isTimeout() || fault.reason().equals("lost"));
  }

  private static McpError noStream() {
    return new McpError(
        405, Protocol.INVALID_REQUEST, "The upstream MCP server has no stream to GET.");
  }
}
