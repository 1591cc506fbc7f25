package dev.gatehouse.local.deploy;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a deployment would do to one parameter.
 *
 * @param effect {@code set} where the stack has no value yet, {@code changes}, unchanged, or {@code
 *     stays} for a value that is not given and so is kept
 * @param deployed the stack's value, if it has one
 */
record ParameterChange(String name, String effect, String value, @Nullable String deployed) {
  /** Every parameter that is given, or that the stack holds at other than its default. */
  static List<ParameterChange> list(
      JsonNode declared, Map<String, String> given, Map<String, String> deployed) {
    List<ParameterChange> changes = new ArrayList<>();
    declared.forEachEntry(
        (name, parameter) -> {
          String value = given.get(name);
          String old = deployed.get(name);
          if (value != null) {
            String effect = old == null ? "set" : old.equals(value) ? "same" : "changes";
            changes.add(new ParameterChange(name, effect, value, old));
          } else if (old != null && !old.equals(parameter.required("Default").asText())) {
            changes.add(new ParameterChange(name, "stays", old, old));
          }
        });
    return changes;
  }

  String sentence(JsonNode declared) {
    String shown = Findings.quoted(value);
    return switch (effect) {
      case "changes" ->
          "%s changes from %s to %s."
              .formatted(name, Findings.quoted(String.valueOf(deployed)), shown);
      case "stays" ->
          "%s stays %s though it is not given. To reset it, give %1$s=\"%s\"."
              .formatted(name, shown, declared.path(name).path("Default").asText());
      case "same" -> "%s stays %s.".formatted(name, shown);
      default -> "%s is set to %s.".formatted(name, shown);
    };
  }
}
