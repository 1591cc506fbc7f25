package dev.gatehouse.local.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** An authorizer's reply, with its context flattened to text as the next function gets it. */
record AuthorizerResponse(boolean allows, ObjectNode context, String usageKey) {
  private static final Set<String> MEMBERS =
      Set.of("principalId", "policyDocument", "context", "usageIdentifierKey");

  /** Empty if API Gateway would call the reply a configuration error. */
  static Optional<AuthorizerResponse> read(JsonNode reply, String methodArn) {
    JsonNode statements = reply.at("/policyDocument/Statement");
    if (!statements.isArray()
        || !reply.path("principalId").isTextual()
        || !reply.propertyStream().allMatch(member -> MEMBERS.contains(member.getKey()))
        || reply.path("context").valueStream().anyMatch(JsonNode::isContainerNode)) {
      return Optional.empty();
    }
    ObjectNode context = Json.object();
    reply
        .path("context")
        .propertyStream()
        .filter(member -> !member.getValue().isNull())
        .forEach(member -> context.put(member.getKey(), member.getValue().asText()));
    context.put("principalId", reply.path("principalId").asText()).put("integrationLatency", 0);
    List<String> effects =
        statements
            .valueStream()
            .filter(statement -> covers(statement.path("Action"), "execute-api:Invoke"))
            .filter(statement -> covers(statement.path("Resource"), methodArn))
            .map(statement -> statement.path("Effect").asText())
            .toList();
    return Optional.of(
        new AuthorizerResponse(
            effects.contains("Allow") && !effects.contains("Deny"),
            context,
            reply.path("usageIdentifierKey").asText()));
  }

  private static boolean covers(JsonNode patterns, String name) {
    return (patterns.isArray() ? Json.strings(patterns) : List.of(patterns.asText()))
        .stream()
            .anyMatch(pattern -> name.matches(Pattern.quote(pattern).replace("*", "\\E.*\\Q")));
  }
}
