package dev.gatehouse.e2e;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.template.Stack;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Judges AWS calls as IAM would, by the policies that template.yaml gives each function. */
final class Roles {
  private final Map<String, JsonNode> functions;
  private final Map<String, JsonNode> policies;

  Roles(Stack stack) {
    functions = stack.functions();
    policies = stack.resources("AWS::IAM::ManagedPolicy");
  }

  /** Why the call is denied, if it is. */
  Optional<String> denial(AwsCall call) {
    String action = call.service() + ":" + call.operation();
    return resources(call).stream()
        .filter(resource -> !allows(call.function(), action, resource))
        .findFirst()
        .map(
            resource ->
                "template.yaml does not allow %s to %s on %s"
                    .formatted(call.function(), action, resource));
  }

  private boolean allows(String function, String action, String resource) {
    // SAM names the role that it makes after its function.
    String owner =
        functions.get(function).path("Role").asText(function).replaceFirst("Role\\.Arn$", "");
    return Json.strings(functions.get(owner).path("Policies")).stream()
        .flatMap(id -> policies.get(id).requiredAt("/PolicyDocument/Statement").valueStream())
        .peek(Roles::requirePlainAllow)
        .anyMatch(s -> covers(s.path("Action"), action) && covers(s.path("Resource"), resource));
  }

  private static void requirePlainAllow(JsonNode statement) {
    if (statement.size() != 3 || !statement.path("Effect").asText().equals("Allow")) {
      throw new AssertionError("Roles cannot judge this statement: " + statement);
    }
  }

  private static List<String> resources(AwsCall call) {
    return switch (call.service()) {
      case "dynamodb" -> tables(call.body());
      case "secretsmanager" -> {
        String id = call.body().path("SecretId").asText();
        yield List.of(id.startsWith("arn:") ? id : Stack.secretArn(id));
      }
      case "apigateway" ->
          List.of("arn:aws:apigateway:" + Stack.REGION + "::" + call.http().path());
      case "lambda" -> List.of(call.lambdaArn());
      default -> List.of("*");
    };
  }

  private static List<String> tables(JsonNode request) {
    if (request.has("RequestItems")) {
      return request
          .path("RequestItems")
          .propertyStream()
          .map(table -> Stack.arn("dynamodb", "table/" + table.getKey()))
          .toList();
    }
    String index = request.has("IndexName") ? "/index/" + request.path("IndexName").asText() : "";
    return List.of(Stack.arn("dynamodb", "table/" + request.path("TableName").asText() + index));
  }

  private static boolean covers(JsonNode patterns, String name) {
    return (patterns.isArray() ? Json.strings(patterns) : List.of(patterns.asText()))
        .stream()
            .map(pattern -> Pattern.quote(pattern).replace("*", "\\E.*\\Q").replace("?", "\\E.\\Q"))
            .anyMatch(name::matches);
  }
}
