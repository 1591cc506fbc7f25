package dev.gatehouse.function.mcp.filter;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.IntNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.upstream.ToolDefinition;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Namespace;
import dev.gatehouse.policy.Policy;
import jakarta.inject.Singleton;
import java.util.Set;
import java.util.function.BiPredicate;

/** Takes out of a list what the caller may not use, and marks such results as private. */
@Singleton
public final class ListFilter implements CallStep {
  private static final Set<String> CACHEABLE =
      Set.of(
          "server/discover",
          "tools/list",
          "prompts/list",
          "resources/list",
          "resources/templates/list",
          "resources/read");

  private final Policy policy;

  ListFilter(Policy policy) {
    this.policy = policy;
  }

  @Override
  public void apply(Call call) {
    if (call.response().result() instanceof ObjectNode result) {
      filter(call, call.message().method(), result);
    }
  }

  private void filter(Call call, String method, ObjectNode result) {
    Namespace names = call.route().namespace();
    BiPredicate<String, JsonNode> mayRead =
        (uri, item) -> policy.resource(names.uri(uri)).metBy(call.held());
    switch (method) {
      case "tools/list" ->
          keep(
              result,
              "tools",
              "name",
              (own, tool) ->
                  names
                      .name(own)
                      .filter(
                          name ->
                              policy.showsTool(name, ToolDefinition.isReadOnly(tool), call.held()))
                      .isPresent());
      case "prompts/list" ->
          keep(
              result,
              "prompts",
              "name",
              (own, item) ->
                  names
                      .name(own)
                      .filter(name -> policy.prompt(name).metBy(call.held()))
                      .isPresent());
      case "resources/list" -> keep(result, "resources", "uri", mayRead);
      case "resources/templates/list" -> keep(result, "resourceTemplates", "uriTemplate", mayRead);
      default -> {}
    }
    if (result.has("nextCursor")
        && result.get("nextCursor").equals(call.message().params().get("cursor"))) {
      // The upstream would send this page for ever, and some clients would ask for ever.
      result.remove("nextCursor");
    }
    markPrivate(call, result);
  }

  public static void markPrivate(Call call, ObjectNode result) {
    boolean complete = result.path("resultType").asText().equals("complete");
    if (result.has("cacheScope")
        || (call.isNewest() && complete && CACHEABLE.contains(call.message().method()))) {
      // Whatever the upstream thinks, it now depends on who asks.
      result.put("cacheScope", "private").putIfAbsent("ttlMs", IntNode.valueOf(0));
    }
  }

  private static void keep(
      ObjectNode result, String list, String key, BiPredicate<String, JsonNode> shown) {
    ArrayNode kept = Json.array();
    for (JsonNode item : result.path(list)) {
      String name = Json.string(item, key);
      if (name != null && shown.test(name, item)) {
        kept.add(item);
      }
    }
    result.set(list, kept);
  }
}
