package dev.gatehouse.function.mcp.scope;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.function.mcp.call.Verdict;
import dev.gatehouse.function.mcp.upstream.ToolList;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Namespace;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.policy.RequiredScope;
import dev.gatehouse.policy.Scopes;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Refuses a call that lacks a scope which the policy asks for. A method that is named neither here
 * nor in the policy is refused.
 */
@Singleton
public final class ScopeCheck implements CallStep {
  private static final Set<String> OLD_ONLY =
      Set.of(
          "initialize",
          "ping",
          "logging/setLevel",
          "resources/subscribe",
          "resources/unsubscribe",
          "tasks/result");
  private static final Set<String> NEWEST_ONLY =
      Set.of("server/discover", "subscriptions/listen", "tasks/update");

  private final Policy policy;
  private final ToolList tools;

  ScopeCheck(Policy policy, ToolList tools) {
    this.policy = policy;
    this.tools = tools;
  }

  @Override
  public void apply(Call call) {
    RequiredScope required = call.keep(RequiredScope.class, required(call));
    if (call.message().is(Message.TOOL_CALL)) {
      call.keep(Verdict.class, Verdict.DENY);
    }
    enforce(required, call);
  }

  private RequiredScope required(Call call) {
    Message message = call.message();
    if (!message.isRequest()) {
      return RequiredScope.NO_SCOPE;
    }
    if ((call.isNewest() ? OLD_ONLY : NEWEST_ONLY).contains(message.method())) {
      throw call.unknownMethod();
    }
    JsonNode params = message.params();
    Namespace names = call.route().namespace();
    return switch (message.method()) {
      case Message.TOOL_CALL ->
          call.tool()
              .map(
                  name ->
                      policy.tool(name, message.arguments(), () -> tools.called(call).readOnly()))
              .orElse(RequiredScope.NOT_OFFERED);
      case "prompts/get" -> prompt(params, names);
      case "resources/read", "resources/subscribe", "resources/unsubscribe" ->
          policy.resource(names.uri(Message.required(params, "uri")));
      case "completion/complete" -> completion(params.path("ref"), names);
      case "subscriptions/listen" -> subscriptions(params.path("notifications"), names);
      case "initialize", "server/discover", "ping", "logging/setLevel" -> RequiredScope.NO_SCOPE;
      // Their results are filtered.
      case "tools/list", "prompts/list", "resources/list", "resources/templates/list" ->
          RequiredScope.NO_SCOPE;
      // Their ids are bound to a user. tasks/list is left out: it names no id, and an upstream that
      // knows only Gatehouse may list everyone's.
      case "tasks/get", "tasks/result", "tasks/update", "tasks/cancel" -> RequiredScope.NO_SCOPE;
      default ->
          names.name(message.method()).flatMap(policy::method).orElseThrow(call::unknownMethod);
    };
  }

  private void enforce(RequiredScope required, Call call) {
    if (!required.offered()) {
      throw McpError.forbidden("The policy does not offer that, or its domain is disabled.");
    }
    if (required.metBy(call.held())) {
      return;
    }
    List<String> missing = required.scopes().stream().filter(s -> !call.held().allows(s)).toList();
    if (!missing.stream().allMatch(policy.ceiling(call.sender().caller().roles())::allows)) {
      // No challenge, since authorizing again would give no more.
      throw McpError.forbidden(
          "Insufficient scope: this needs "
              + String.join(" and ", missing)
              + ", which your roles do not allow.");
    }
    List<String> ask = new ArrayList<>(call.sender().caller().scopes().names());
    ask.addAll(missing);
    ObjectNode data = Json.object().put("error", "insufficient_scope");
    data.set("required_scopes", Json.array(required.scopes()));
    String text = "Insufficient scope: this needs " + String.join(" and ", missing) + ".";
    throw new McpError(403, McpError.FORBIDDEN, text, data, Scopes.of(ask));
  }

  /** A reference with both a name and a URI is judged by both, whichever the upstream reads. */
  private RequiredScope completion(JsonNode ref, Namespace names) {
    String type = ref.path("type").asText();
    if (!type.equals("ref/prompt") && !type.equals("ref/resource")) {
      throw McpError.invalidParams("\"ref.type\" must be ref/prompt or ref/resource.");
    }
    RequiredScope required = RequiredScope.NO_SCOPE;
    if (type.equals("ref/prompt") || ref.has("name")) {
      required = required.and(prompt(ref, names));
    }
    if (type.equals("ref/resource") || ref.has("uri")) {
      required = required.and(policy.resource(names.uri(Message.required(ref, "uri"))));
    }
    return required;
  }

  private RequiredScope prompt(JsonNode holder, Namespace names) {
    return names
        .name(Message.required(holder, "name"))
        .map(policy::prompt)
        .orElse(RequiredScope.NOT_OFFERED);
  }

  private RequiredScope subscriptions(JsonNode filter, Namespace names) {
    RequiredScope required = RequiredScope.NO_SCOPE;
    for (String uri : Json.strings(filter.path("resourceSubscriptions"))) {
      required = required.and(policy.resource(names.uri(uri)));
    }
    return required;
  }
}
