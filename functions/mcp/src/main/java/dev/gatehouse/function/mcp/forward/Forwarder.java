package dev.gatehouse.function.mcp.forward;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.function.mcp.call.Verdict;
import dev.gatehouse.function.mcp.session.EventIds;
import dev.gatehouse.function.mcp.session.RequestIds;
import dev.gatehouse.function.mcp.session.SessionId;
import dev.gatehouse.function.mcp.upstream.ToolList;
import dev.gatehouse.function.mcp.upstream.UpstreamConnection;
import dev.gatehouse.function.mcp.upstream.UpstreamConnection.Outgoing;
import dev.gatehouse.function.mcp.upstream.UpstreamConnections;
import dev.gatehouse.json.Json;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.upstream.MessageListener;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamResponse;
import dev.gatehouse.upstream.UpstreamSession;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Gets the upstream's response to a call that every check has let through. */
@Singleton
public final class Forwarder implements CallStep {
  private static final Set<String> IN_SESSION =
      Set.of("notifications/initialized", "notifications/cancelled");

  /** These concern requests from the upstream, which only a stream can carry. */
  private static final Set<String> ON_STREAMS =
      Set.of("notifications/progress", "notifications/roots/list_changed");

  private final UpstreamConnections connections;
  private final ToolList tools;
  private final SessionId sessionIds;
  private final EventIds eventIds;
  private final StandaloneStreams standalone;

  Forwarder(
      UpstreamConnections connections,
      ToolList tools,
      SessionId sessionIds,
      EventIds eventIds,
      StandaloneStreams standalone) {
    this.connections = connections;
    this.tools = tools;
    this.sessionIds = sessionIds;
    this.eventIds = eventIds;
    this.standalone = standalone;
  }

  @Override
  public void apply(Call call) {
    UpstreamConnection upstream = connections.of(call);
    if (call.request().kind() == McpRequest.Kind.END_SESSION) {
      call.respond(endSession(upstream));
    } else if (call.request().kind() == McpRequest.Kind.LISTEN) {
      call.respond(standalone.get(call, upstream));
    } else if (call.message().isRequest()) {
      call.respond(request(call, upstream));
    } else {
      notify(call, upstream);
    }
  }

  private static UpstreamResponse endSession(UpstreamConnection upstream) {
    int status = upstream.end();
    return switch (status) {
      case 200, 202, 204, 405 -> new UpstreamResponse(status, null, null);
      case 400, 404 -> throw McpError.noSession();
      default -> throw new UpstreamFault("bad_reply", "answered HTTP " + status);
    };
  }

  /**
   * Passes on an answer, and the notifications that mean something within a client's own session.
   */
  private static void notify(Call call, UpstreamConnection upstream) {
    Optional<RequestIds.Answer> answer = call.state(RequestIds.Answer.class);
    String method = call.message().method();
    if (answer.isPresent()) {
      UpstreamResponse given =
          upstream.send(
              session -> new Outgoing(answer.get().message(), Map.of()), MessageListener.IGNORE);
      if (given.status() >= 300) {
        throw new UpstreamFault(
            "bad_reply", "refused the client's answer (HTTP " + given.status() + ")");
      }
    } else if ((IN_SESSION.contains(method)
            || (call.client().streams() && ON_STREAMS.contains(method)))
        && upstream.isInClientSession()) {
      upstream.send(
          session -> new Outgoing(RevisionTranslation.request(call, session), Map.of()),
          MessageListener.IGNORE);
    }
  }

  private UpstreamResponse request(Call call, UpstreamConnection upstream) {
    return switch (call.message().method()) {
      case "initialize" ->
          call.route().merged()
              ? call.result(
                  Handshake.initialized(
                      upstream.session(), Protocol.agreed(call.message().params())))
              : Handshake.initialize(call, upstream, sessionIds);
      case "server/discover" ->
          call.result(
              Handshake.discovered(upstream.session(), standalone.maySubscribe(call, upstream)));
      case "subscriptions/listen" -> standalone.subscribe(call, upstream);
      default ->
          RevisionTranslation.isMoot(call, upstream.session())
              ? call.result(Json.object())
              : forward(call, upstream);
    };
  }

  private UpstreamResponse forward(Call call, UpstreamConnection upstream) {
    Message message = call.message();
    if (message.method().startsWith("tasks/") && call.isNewest() != upstream.session().isNewest()) {
      throw call.unknownMethod();
    }
    Relay relay = new Relay(call, upstream, eventIds, standalone.isOn(call));
    UpstreamResponse given = await(call, upstream, relay);
    if (given.response() == null && given.status() == 200 && relay.leaveToClient()) {
      return new UpstreamResponse(200, null, null);
    }
    if (relay.declinedARequest()) {
      StreamAdvice.onDeclined(call, given);
    }
    if (message.is("tools/list")) {
      tools.note(call, given.result());
    }
    return RevisionTranslation.response(call, upstream.session(), given);
  }

  private UpstreamResponse await(Call call, UpstreamConnection upstream, Relay relay) {
    try {
      return upstream.send(session -> outgoing(call, upstream, session), relay);
    } catch (McpError | UpstreamFault e) {
      if (call.partDeadline() != null) {
        throw e;
      }
      boolean timedOut = e instanceof UpstreamFault fault && fault.isTimeout();
      if (call.client().streams() && (timedOut || e instanceof McpError)) {
        upstream.cancel();
      }
      throw timedOut ? StreamAdvice.onTimeout(call, (UpstreamFault) e, standalone.isOn(call)) : e;
    }
  }

  private Outgoing outgoing(Call call, UpstreamConnection upstream, UpstreamSession session) {
    Message message = call.message();
    ObjectNode request = RevisionTranslation.request(call, session);
    if (!upstream.hasClientSession() && session.id() != null) {
      // Several of one caller's clients may share this session, and all count from 1.
      request.put("id", "gatehouse-" + Ids.random());
    }
    if (!session.isNewest() || !message.is(Message.TOOL_CALL)) {
      return new Outgoing(request, Map.of());
    }
    Optional<Map<String, String>> sent =
        call.isNewest() && call.state(Verdict.OnArguments.class).isEmpty()
            ? call.request().headers().parameters()
            : Optional.empty();

    return new Outgoing(
        request, sent.orElseGet(() -> tools.called(call).parameters(message.arguments())));
  }
}
