package dev.gatehouse.function.mcp.scope;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.function.mcp.upstream.ToolList;
import dev.gatehouse.json.Json;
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
    enforce(call.keep(RequiredScope.class, required(call)), call);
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
    return switch (message.method()) {
      case Message.TOOL_CALL -> {
        String name = Message.required(params, "name");
        yield policy.tool(name, message.arguments(), () -> tools.find(call, name).readOnly());
      }
      case "prompts/get" -> policy.prompt(Message.required(params, "name"));
      case "resources/read", "resources/subscribe", "resources/unsubscribe" ->
          policy.resource(Message.required(params, "uri"));
      case "completion/complete" -> completion(params.path("ref"), policy);
      case "subscriptions/listen" -> subscriptions(params.path("notifications"), policy);
      case "initialize", "server/discover", "ping", "logging/setLevel" -> RequiredScope.NO_SCOPE;
      // Their results are filtered.
      case "tools/list", "prompts/list", "resources/list", "resources/templates/list" ->
          RequiredScope.NO_SCOPE;
      // Their ids are bound to a user. tasks/list is left out: it names no id, and an upstream that
      // knows only Gatehouse may list everyone's.
      case "tasks/get", "tasks/result", "tasks/update", "tasks/cancel" -> RequiredScope.NO_SCOPE;
      default -> policy.method(message.method()).orElseThrow(call::unknownMethod);
    };
  }

  private static void enforce(RequiredScope required, Call call) {
    if (!required.offered()) {
      throw McpError.forbidden("The policy does not offer that, or its domain is disabled.");
    }
    if (required.metBy(call.held())) {
      return;
    }
    List<String> missing = required.scopes().stream().filter(s -> !call.held().allows(s)).toList();
    List<String> ask = new ArrayList<>(call.sender().caller().scopes().names());
    ask.addAll(missing);
    ObjectNode data = Json.object().put("error", "insufficient_scope");
    data.set("required_scopes", Json.array(required.scopes()));
    String text = "Insufficient scope: this needs " + String.join(" and ", missing) + ".";
    throw new McpError(403, McpError.FORBIDDEN, text, data, Scopes.of(ask));
  }

  /** A reference with both a name and a URI is judged by both, whichever the upstream reads. */
  private static RequiredScope completion(JsonNode ref, Policy policy) {
    String type = ref.path("type").asText();
    if (!type.equals("ref/prompt") && !type.equals("ref/resource")) {
      throw McpError.invalidParams("\"ref.type\" must be ref/prompt or ref/resource.");
    }
    RequiredScope required = RequiredScope.NO_SCOPE;
    if (type.equals("ref/prompt") || ref.has("name")) {
      required = required.and(policy.prompt(Message.required(ref, "name")));
    }
    if (type.equals("ref/resource") || ref.has("uri")) {
      required = required.and(policy.resource(Message.required(ref, "uri")));
    }
    return required;
  }

  private static RequiredScope subscriptions(JsonNode filter, Policy policy) {
    RequiredScope required = RequiredScope.NO_SCOPE;
    for (String uri : Json.strings(filter.path("resourceSubscriptions"))) {
      required = required.and(policy.resource(uri));
    }
    return required;
  }
}
