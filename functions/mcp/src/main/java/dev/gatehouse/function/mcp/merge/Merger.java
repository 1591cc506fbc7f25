package dev.gatehouse.function.mcp.merge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.function.mcp.filter.ListFilter;
import dev.gatehouse.function.mcp.session.ClientSession;
import dev.gatehouse.function.mcp.session.SessionId;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Namespace;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.policy.UpstreamEntry;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.upstream.Deadline;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamResponse;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;

/**
 * Answers a call that is for all upstreams. One at which the caller may use nothing is never asked.
 */
@Singleton
public final class Merger implements CallStep {
  private static final String SUBSCRIPTION_ID = "io.modelcontextprotocol/subscriptionId";
  private static final int MAX_INSTRUCTIONS = 20_000;

  private final Policy policy;
  private final FanOut fanOut;
  private final SessionId sessionIds;
  private final Settings settings;

  Merger(Policy policy, FanOut fanOut, SessionId sessionIds, Settings settings) {
    this.policy = policy;
    this.fanOut = fanOut;
    this.sessionIds = sessionIds;
    this.settings = settings;
  }

  @Override
  public void apply(Call call) {
    if (!call.route().isToAll()) {
      return;
    }
    List<UpstreamEntry> usable =
        policy.upstreams().stream()
            .filter(upstream -> policy.mayUse(upstream, call.held()))
            .toList();
    call.answerNow(
        switch (call.request().kind()) {
          case END_SESSION -> {
            tell(call, usable, Message.NONE);
            yield new UpstreamResponse(204, null, null);
          }
          case LISTEN -> listen(call, usable);
          case MESSAGE -> call.message().isRequest() ? answer(call, usable) : notify(call, usable);
        });
    if (call.response().result() instanceof ObjectNode result) {
      ListFilter.markPrivate(call, result);
    }
  }

  private UpstreamResponse answer(Call call, List<UpstreamEntry> usable) {
    Message message = call.message();
    return switch (message.method()) {
      case "initialize" -> {
        ClientSession session =
            call.keep(ClientSession.class, ClientSession.merged(message.params()));
        ObjectNode result =
            handshake(call, usable)
                .put("protocolVersion", session.revision())
                .set("serverInfo", Protocol.implementation());
        yield new UpstreamResponse(
            200, sessionIds.issue(call, session), Protocol.result(message.id(), result));
      }
      case "server/discover" -> {
        ObjectNode result =
            handshake(call, usable).set("supportedVersions", Json.array(Protocol.ALL));
        result.putObject(Protocol.META).set(Protocol.SERVER_INFO, Protocol.implementation());
        yield call.result(result);
      }
      case "subscriptions/listen" -> subscribe(call, usable);
      case "ping" -> call.result(Json.object());
      case "logging/setLevel" -> {
        tell(call, usable, message);
        yield call.result(Json.object());
      }
      default -> call.result(MergedList.page(call, usable, fanOut));
    };
  }

  /** The three lists are always offered, since an upstream that is down now may have them later. */
  private ObjectNode handshake(Call call, List<UpstreamEntry> usable) {
    ObjectNode result = Json.object();
    ObjectNode capabilities = result.putObject("capabilities");
    List.of("tools", "prompts", "resources").forEach(capabilities::putObject);
    StringJoiner instructions = new StringJoiner("\n\n");
    for (FanOut.Part part : fanOut.ask(call, usable, upstream -> call.message())) {
      JsonNode given = part.response().result();
      addAll(capabilities, given.path("capabilities"));
      String text = given.path("instructions").asText("");
      if (!text.isBlank()) {
        instructions.add(
            "# The server whose tools begin with "
                + part.upstream().id()
                + "_\n\n"
                + text.substring(0, Math.min(text.length(), MAX_INSTRUCTIONS)));
      }
    }
    return instructions.length() == 0
        ? result
        : result.put("instructions", instructions.toString());
  }

  /**
   * Only objects and true are taken, so that no upstream can withdraw or spoil what another offers.
   */
  private static void addAll(ObjectNode union, JsonNode offered) {
    offered.forEachEntry(
        (name, value) -> {
          boolean isFlag = name.equals("listChanged") || name.equals("subscribe");
          if (isFlag && value.booleanValue()) {
            union.put(name, true);
          } else if (!isFlag && value.isObject()) {
            addAll(Protocol.member(union, name), value);
          }
        });
  }

  /**
   * A cancellation names only a request's id, so each upstream that has a session gets it, without
   * its reason.
   */
  private UpstreamResponse notify(Call call, List<UpstreamEntry> usable) {
    Message message = call.message();
    if (message.is("notifications/cancelled") || message.is("notifications/roots/list_changed")) {
      tell(
          call,
          usable,
          new Message(
              message.id(), message.method(), message.params().deepCopy().retain("requestId")));
    }
    return new UpstreamResponse(202, null, null);
  }

  private void tell(Call call, List<UpstreamEntry> usable, Message message) {
    if (ClientSession.mergedOf(call).isPresent()) {
      fanOut.ask(call, usable, upstream -> message);
    } else if (call.request().kind() == McpRequest.Kind.END_SESSION) {
      throw McpError.noSession();
    }
  }

  private UpstreamResponse listen(Call call, List<UpstreamEntry> usable) {
    if (ClientSession.mergedOf(call).isEmpty() || !stream(call, usable, upstream -> Message.NONE)) {
      throw new McpError(
          405, Protocol.INVALID_REQUEST, "No upstream MCP server has a stream to GET.");
    }
    return new UpstreamResponse(200, null, null);
  }

  private UpstreamResponse subscribe(Call call, List<UpstreamEntry> usable) {
    Message message = call.message();
    boolean on = settings.get(Setting.STANDALONE_STREAM) && call.client().isLive();
    ObjectNode tag = Json.object();
    tag.putObject(Protocol.META).set(SUBSCRIPTION_ID, message.id());
    call.relay(
        Protocol.notification("notifications/subscriptions/acknowledged")
            .set(
                "params",
                tag.deepCopy()
                    .set(
                        "notifications",
                        on ? Protocol.member(message.params(), "notifications") : Json.object())));
    if (on) {
      stream(call, usable, upstream -> ownSubscriptions(message, upstream));
    }
    return call.result(tag);
  }

  private static Message ownSubscriptions(Message listen, UpstreamEntry upstream) {
    ObjectNode params = listen.params().deepCopy();
    ObjectNode filter =
        Protocol.member(params, "notifications")
            .retain(
                "toolsListChanged",
                "promptsListChanged",
                "resourcesListChanged",
                "resourceSubscriptions");
    filter.set(
        "resourceSubscriptions",
        Json.array(
            Json.strings(filter.path("resourceSubscriptions")).stream()
                .filter(uri -> Namespace.ofUri(uri).equals(upstream.id()))
                .map(Namespace::ownUri)
                .toList()));
    return new Message(listen.id(), listen.method(), params);
  }

  private boolean stream(
      Call call, List<UpstreamEntry> usable, Function<UpstreamEntry, Message> message) {
    MergedStream stream = new MergedStream();
    Deadline deadline = Deadline.after(settings.upstreamTimeout(true));
    return stream.run(
        call,
        usable,
        upstream -> fanOut.start(call, upstream, message.apply(upstream), stream, deadline),
        deadline);
  }
}
