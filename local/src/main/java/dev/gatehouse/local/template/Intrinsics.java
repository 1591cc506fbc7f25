package dev.gatehouse.local.template;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.gatehouse.json.Json;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Evaluates CloudFormation's functions. One that it does not know is an error, never a guess. */
final class Intrinsics {
  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{([^}]+)}");

  private final JsonNode conditions;
  private final UnaryOperator<String> references;

  Intrinsics(JsonNode conditions, UnaryOperator<String> references) {
    this.conditions = conditions;
    this.references = references;
  }

  boolean holds(String condition) {
    return test(conditions.required(condition));
  }

  JsonNode resolve(JsonNode value) {
    if (value.isArray()) {
      ArrayNode array = Json.array();
      value.valueStream().map(this::resolve).filter(v -> !v.isMissingNode()).forEach(array::add);
      return array;
    }
    if (!value.isObject()) {
      return value;
    }
    ObjectNode object = Json.object();
    for (var member : value.properties()) {
      if (member.getKey().startsWith("!")) {
        return call(member.getKey(), member.getValue());
      }
      JsonNode resolved = resolve(member.getValue());
      if (!resolved.isMissingNode()) {
        object.set(member.getKey(), resolved);
      }
    }
    return object;
  }

  private JsonNode call(String function, JsonNode arguments) {
    return switch (function) {
      case "!Ref" ->
          arguments.asText().equals("AWS::NoValue")
              ? MissingNode.getInstance()
              : TextNode.valueOf(references.apply(arguments.asText()));
      case "!GetAtt" -> arguments;
      case "!If" -> resolve(arguments.required(holds(text(arguments, 0)) ? 1 : 2));
      case "!Select" ->
          resolve(arguments.required(1)).required(Integer.parseInt(text(arguments, 0)));
      case "!Split" ->
          Json.array(List.of(text(arguments, 1).split(Pattern.quote(text(arguments, 0)), -1)));
      case "!Join" ->
          TextNode.valueOf(
              String.join(text(arguments, 0), Json.strings(resolve(arguments.required(1)))));
      case "!Sub" ->
          arguments.isArray()
              ? substitute(text(arguments, 0), resolve(arguments.required(1)))
              : substitute(arguments.asText(), Json.object());
      default -> throw unknown(function);
    };
  }

  private JsonNode substitute(String text, JsonNode locals) {
    return TextNode.valueOf(
        PLACEHOLDER
            .matcher(text)
            .replaceAll(
                match -> {
                  String name = match.group(1);
                  if (name.startsWith("!")) {
                    return Matcher.quoteReplacement("${" + name.substring(1) + "}");
                  }
                  return Matcher.quoteReplacement(
                      locals.has(name) ? locals.required(name).asText() : references.apply(name));
                }));
  }

  boolean test(JsonNode condition) {
    String function = condition.fieldNames().next();
    JsonNode arguments = condition.required(function);
    return switch (function) {
      case "!Equals" -> text(arguments, 0).equals(text(arguments, 1));
      case "!Not" -> !test(arguments.required(0));
      case "!Or" -> arguments.valueStream().anyMatch(this::test);
      case "!And" -> arguments.valueStream().allMatch(this::test);
      default -> throw unknown(function);
    };
  }

  private String text(JsonNode arguments, int index) {
    return resolve(arguments.required(index)).asText();
  }

  private static IllegalStateException unknown(String function) {
    return new IllegalStateException("The local gateway cannot evaluate " + function);
  }
}
