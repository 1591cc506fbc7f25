package dev.gatehouse.function.mcp.forward;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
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

/** Gets the upstream's response to a call that every check has let through. */
@Singleton
public final class Forwarder implements CallStep {
  private static final String SUBSCRIPTION_ID = "io.modelcontextprotocol/subscriptionId";

  private final UpstreamConnections connections;
  private final ToolList tools;

  Forwarder(UpstreamConnections connections, ToolList tools) {
    this.connections = connections;
    this.tools = tools;
  }

  @Override
  public void apply(Call call) {
    UpstreamConnection upstream = connections.of(call);
    if (call.request().kind() == McpRequest.Kind.END_SESSION) {
      call.respond(endSession(upstream));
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
   * Passes on the two notifications that mean something within a client's own session. The rest,
   * and responses, concern requests from the upstream, which never reach a client.
   */
  private static void notify(Call call, UpstreamConnection upstream) {
    Message message = call.message();
    if (upstream.hasClientSession()
        && (message.is("notifications/initialized") || message.is("notifications/cancelled"))) {
      upstream.send(
          session -> new Outgoing(RevisionTranslation.request(call, session), Map.of()),
          MessageListener.IGNORE);
    }
  }

  private UpstreamResponse request(Call call, UpstreamConnection upstream) {
    return switch (call.message().method()) {
      case "initialize" -> Handshake.initialize(call.message(), upstream);
      case "server/discover" -> own(call, Handshake.discovered(upstream.session()));
      case "subscriptions/listen" -> listen(call);
      default ->
          RevisionTranslation.isMoot(call, upstream.session())
              ? own(call, Json.object())
              : forward(call, upstream);
    };
  }

  /** With no stream to hold open, this agrees to nothing and closes gracefully. */
  private static UpstreamResponse listen(Call call) {
    ObjectNode tag = Json.object();
    tag.putObject(Protocol.META).set(SUBSCRIPTION_ID, call.message().id());
    ObjectNode acknowledgement = Protocol.notification("notifications/subscriptions/acknowledged");
    acknowledgement.set("params", tag.deepCopy().set("notifications", Json.object()));
    call.relay(acknowledgement);
    return own(call, tag);
  }

  private UpstreamResponse forward(Call call, UpstreamConnection upstream) {
    Message message = call.message();
    if (message.method().startsWith("tasks/") && call.isNewest() != upstream.session().isNewest()) {
      throw call.unknownMethod();
    }
    UpstreamResponse given =
        upstream.send(session -> outgoing(call, upstream, session), call::relay);
    ObjectNode response = given.required().set("id", message.id());
    RevisionTranslation.response(call, upstream.session(), given);
    if (message.is("tools/list")) {
      tools.note(call, given.result());
    }
    return new UpstreamResponse(RevisionTranslation.status(call, given), null, response);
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
        call.isNewest() ? call.request().headers().parameters() : Optional.empty();
    String tool = Message.required(message.params(), "name");
    return new Outgoing(
        request, sent.orElseGet(() -> tools.find(call, tool).parameters(message.arguments())));
  }

  private static UpstreamResponse own(Call call, ObjectNode result) {
    if (call.isNewest()) {
      result.put("resultType", "complete");
    }
    return UpstreamResponse.of(Protocol.result(call.message().id(), result));
  }
}
