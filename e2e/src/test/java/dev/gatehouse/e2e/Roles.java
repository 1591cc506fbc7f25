package dev.gatehouse.e2e;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.template.Stack;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;

/** Judges AWS calls as IAM would, by the policies that template.yaml gives each function. */
final class Roles {
  private final Map<String, JsonNode> functions;
  private final Map<String, JsonNode> policies;

  private final Function<String, JsonNode> tagsOfKey;

  Roles(Stack stack, Function<String, JsonNode> tagsOfKey) {
    this.tagsOfKey = tagsOfKey;
    functions = stack.functions();
    policies = stack.resources("AWS::IAM::ManagedPolicy");
  }

  /** Why the call is denied, if it is. */
  Optional<String> denial(AwsCall call) {
    String action = call.service() + ":" + call.operation();
    return resources(call).stream()
        .flatMap(resource -> denial(call, action, resource).stream())
        .findFirst()
        .or(
            () ->
                action.equals("apigateway:POST") && call.body().has("tags")
                    ? denial(call, "apigateway:PUT", tagsOfNew(call))
                    : Optional.empty());
  }

  private Optional<String> denial(AwsCall call, String action, String resource) {
    // SAM names the role that it makes after its function.
    String function = call.function();
    String owner =
        functions.get(function).path("Role").asText(function).replaceFirst("Role\\.Arn$", "");
    boolean allowed =
        Json.strings(functions.get(owner).path("Policies")).stream()
            .flatMap(id -> policies.get(id).requiredAt("/PolicyDocument/Statement").valueStream())
            .peek(Roles::requireAllow)
            .filter(
                s ->
                    !s.path("Condition").has("Bool")
                        && covers(s.path("Action"), action)
                        && covers(s.path("Resource"), resource))
            .anyMatch(statement -> holds(statement.path("Condition"), call));
    return allowed
        ? Optional.empty()
        : Optional.of(
            "template.yaml does not allow %s to %s on %s".formatted(function, action, resource));
  }

  private static void requireAllow(JsonNode statement) {
    if (statement.size() != (statement.has("Condition") ? 4 : 3)
        || !statement.path("Effect").asText().equals("Allow")) {
      throw new AssertionError("Roles cannot judge this statement: " + statement);
    }
  }

  private boolean holds(JsonNode condition, AwsCall call) {
    JsonNode partitions = condition.path("ForAllValues:StringLike").path("dynamodb:LeadingKeys");
    if (condition.size() == 1 && partitions.isArray()) {
      return covers(partitions, call.body().requiredAt("/Key/pk/S").asText());
    }
    if (condition.size() != (condition.has("StringEquals") ? 1 : 0)) {
      throw new AssertionError("Roles cannot judge this condition: " + condition);
    }
    return condition
        .path("StringEquals")
        .propertyStream()
        .allMatch(test -> test.getValue().asText().equals(tag(test.getKey(), call)));
  }

  private String tag(String conditionKey, AwsCall call) {
    if (!conditionKey.contains("/")) {
      return Map.of("aws:RequestedRegion", Stack.REGION, "aws:ResourceAccount", Stack.ACCOUNT)
          .get(conditionKey);
    }
    String[] parts = conditionKey.split("/", 2);
    JsonNode tags =
        switch (parts[0]) {
          case "aws:RequestTag" -> call.body().path("tags");
          case "aws:ResourceTag" -> tagsOfKey.apply(call.http().path().replace("/apikeys/", ""));
          default -> throw new AssertionError("Roles does not know " + conditionKey);
        };
    return tags.path(parts[1]).textValue();
  }

  /** API Gateway checks the tags of a new resource as a call of their own, on this. */
  private static String tagsOfNew(AwsCall call) {
    String service = "arn:aws:apigateway:" + Stack.REGION + "::";
    return service
        + "/tags/"
        + (service + call.http().path() + "/*").replace(":", "%3A").replace("/", "%2F");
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
            // IAM's escape for a real asterisk.
            .map(pattern -> pattern.replace("${\\E.*\\Q}", "*"))
            .anyMatch(name::matches);
  }
}
