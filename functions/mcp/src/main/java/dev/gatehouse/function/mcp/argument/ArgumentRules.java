package dev.gatehouse.function.mcp.argument;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Condition;
import dev.gatehouse.policy.Guardrails;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.policy.Scopes;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The policy's {@code when} expressions, compiled. With none, no class of CEL's is loaded. */
@Singleton
public final class ArgumentRules {
  /** What an expression sees. */
  public record Input(
      JsonNode arguments,
      String userId,
      String email,
      List<String> roles,
      Scopes scopes,
      @Nullable String clientId,
      @Nullable String clientName) {}

  /**
   * What the rules make of a call.
   *
   * @param refusal the text for the caller; null if the call may go on
   * @param open whether it turned on a value that is not known
   */
  public record Outcome(@Nullable String refusal, boolean open) {
    static final Outcome MET = new Outcome(null, false);
  }

  private final Guardrails guardrails;
  private final Map<Condition, CelCondition> compiled = new HashMap<>();

  /** Throws {@link BadSetting} at the first expression that has a mistake. */
  public ArgumentRules(Policy policy) {
    guardrails = policy.guardrails();
    guardrails
        .conditions()
        .forEach(condition -> compiled.put(condition, new CelCondition(condition)));
  }

  boolean anyFor(String tool) {
    return !compiled.isEmpty() && !guardrails.conditions(tool).isEmpty();
  }

  /** {@code unknown} tells the values whose real content was not recorded. */
  public Outcome judge(String tool, Input input, Predicate<JsonNode> unknown) {
    Outcome outcome = Outcome.MET;
    for (Condition condition : guardrails.conditions(tool)) {
      Outcome one = Objects.requireNonNull(compiled.get(condition)).evaluate(input, unknown);
      if (one.open()) {
        outcome = one;
      } else if (one.refusal() != null) {
        return one;
      }
    }
    return outcome;
  }

  /** Runs each expression once, before a snapshot. */
  public void prime() {
    compiled
        .values()
        .forEach(
            condition ->
                condition.evaluate(
                    new Input(Json.object(), "", "", List.of(), Scopes.NONE, null, null),
                    value -> false));
  }
}
