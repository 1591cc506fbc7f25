package dev.gatehouse.function.mcp.merge;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.function.mcp.call.Route;
import dev.gatehouse.function.mcp.session.SignedIds;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Namespace;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.policy.UpstreamEntry;
import dev.gatehouse.upstream.Protocol;
import jakarta.inject.Singleton;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Finds which of the policy's upstreams a call is for, and gives the message that upstream's own
 * names.
 */
@Singleton
public final class Routing implements CallStep {
  private static final Set<String> TO_ALL =
      Set.of(
          "initialize",
          "server/discover",
          "ping",
          "logging/setLevel",
          "subscriptions/listen",
          "tools/list",
          "prompts/list",
          "resources/list",
          "resources/templates/list");

  private final Policy policy;
  private final boolean several;

  Routing(Policy policy) {
    this.policy = policy;
    this.several = !policy.upstreams().isEmpty();
  }

  @Override
  public void apply(Call call) {
    String server = call.request().server();
    if (server != null) {
      call.routed(
          new Route(
              policy
                  .upstream(server)
                  .orElseThrow(
                      () ->
                          new McpError(
                              404,
                              Protocol.INVALID_REQUEST,
                              "The policy has no upstream with that id.")),
              false),
          call.message());
    } else if (several) {
      call.routed(Route.ALL, call.message());
      route(call, call.message());
    }
  }

  private void route(Call call, Message message) {
    if (!message.isRequest()) {
      String signed =
          call.request().kind() == McpRequest.Kind.LISTEN
              ? call.request().headers().lastEventId()
              : message.id().asText();
      // An id that names none is refused when its signature is checked.
      policy
          .upstream(SignedIds.upstreamOf(Objects.requireNonNullElse(signed, "")))
          .ifPresent(upstream -> call.routed(new Route(upstream, true), message));
    } else if (!TO_ALL.contains(message.method())) {
      ObjectNode params = Json.object().setAll(message.params());
      String method = message.method();
      UpstreamEntry upstream =
          switch (method) {
            case Message.TOOL_CALL -> byName(call, params, "tool");
            case "prompts/get" -> byName(call, params, "prompt");
            case "resources/read", "resources/subscribe", "resources/unsubscribe" ->
                byUri(call, params);
            case "completion/complete" -> byReference(call, params);
            case "tasks/get", "tasks/result", "tasks/update", "tasks/cancel" ->
                policy
                    .upstream(SignedIds.upstreamOf(Message.required(params, "taskId")))
                    .orElseThrow(() -> call.error(200, Protocol.INVALID_PARAMS, "Task not found."));
            default -> {
              // A rule must name it, and no rule can name a prefix with one of MCP's own methods
              // after it.
              UpstreamEntry owner =
                  policy
                      .method(method)
                      .flatMap(rule -> policy.upstream(Namespace.ofName(message.method())))
                      .orElseThrow(call::unknownMethod);
              method = method.substring(owner.id().length() + 1);
              yield owner;
            }
          };
      call.routed(new Route(upstream, true), new Message(message.id(), method, params));
    }
  }

  private UpstreamEntry byName(Call call, ObjectNode holder, String kind) {
    String merged = Message.required(holder, "name");
    UpstreamEntry upstream =
        policy
            .upstream(Namespace.ofName(merged))
            .filter(
                named ->
                    named
                        .namespace()
                        .name(named.namespace().ownName(merged))
                        .equals(Optional.of(merged)))
            .orElseThrow(
                () ->
                    call.error(
                        200,
                        Protocol.INVALID_PARAMS,
                        "Unknown "
                            + kind
                            + ". Use its name as it is listed, with its server's id and an underscore before it."));
    holder.put("name", upstream.namespace().ownName(merged));
    return upstream;
  }

  private UpstreamEntry byUri(Call call, ObjectNode holder) {
    String merged = Message.required(holder, "uri");
    holder.put("uri", Namespace.ownUri(merged));
    return policy
        .upstream(Namespace.ofUri(merged))
        .orElseThrow(
            () ->
                call.error(
                    200,
                    call.isNewest() ? Protocol.INVALID_PARAMS : Protocol.OLD_RESOURCE_NOT_FOUND,
                    "Resource not found. Use its URI as it is listed, with its server's id after the scheme."));
  }

  private UpstreamEntry byReference(Call call, ObjectNode params) {
    ObjectNode ref = Protocol.member(params, "ref").deepCopy();
    params.set("ref", ref);
    return ref.path("type").asText().equals("ref/prompt")
        ? byName(call, ref.without("uri"), "prompt")
        : byUri(call, ref.without("name"));
  }
}
