package dev.gatehouse.local.policy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.function.mcp.argument.ArgumentRules;
import dev.gatehouse.function.mcp.call.Verdict;
import dev.gatehouse.policy.Approver;
import dev.gatehouse.policy.Namespace;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.policy.RequiredScope;
import dev.gatehouse.policy.Role;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.policy.UpstreamEntry;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Judges a tool call with the gate's own rules, in the gate's order, and with no upstream. */
final class Judge {
  /** {@code verdict} is null where what is known of the call does not settle it. */
  record Judgement(@Nullable Verdict verdict, String why) {
    String label() {
      return verdict == null ? "open" : verdict.name().toLowerCase(Locale.ROOT);
    }
  }

  private final Policy policy;
  private final ArgumentRules rules;

  Judge(Policy policy) {
    this.policy = policy;
    this.rules = new ArgumentRules(policy);
  }

  /**
   * The input's roles are the assigned ones, and its scopes the credential's own. Roles cap
   * everyone but the command line.
   */
  Judgement judge(
      String tool,
      ArgumentRules.Input given,
      boolean capped,
      boolean readOnly,
      boolean harmless,
      Predicate<JsonNode> unknown) {
    List<String> roles =
        policy.roles().of(given.roles(), List.of()).stream().map(Role::name).toList();
    Scopes held =
        policy.expand(
            capped ? policy.within(given.scopes(), policy.ceiling(roles)) : given.scopes());
    if (!policy.upstreams().isEmpty()
        && policy
            .upstream(Namespace.ofName(tool))
            .map(UpstreamEntry::namespace)
            .flatMap(names -> names.name(names.ownName(tool)))
            .filter(tool::equals)
            .isEmpty()) {
      return new Judgement(Verdict.DENY, "No upstream has this name.");
    }
    if (policy.decidingArguments(tool).stream()
            .anyMatch(
                name ->
                    unknown.test(given.arguments()) || unknown.test(given.arguments().path(name)))
        && policy.showsTool(tool, readOnly, held)) {
      return new Judgement(null, "The argument that decides its scope was redacted or cut.");
    }
    RequiredScope required = policy.tool(tool, given.arguments(), () -> readOnly);
    if (!required.metBy(held)) {
      return new Judgement(
          Verdict.DENY,
          required.offered()
              ? "It needs " + String.join(" and ", required.scopes()) + "."
              : "The policy does not offer it.");
    }
    ArgumentRules.Outcome outcome =
        rules.judge(
            tool,
            new ArgumentRules.Input(
                given.arguments(),
                given.userId(),
                given.email(),
                roles,
                held,
                given.clientId(),
                given.clientName()),
            unknown);
    if (outcome.open()) {
      return new Judgement(null, "An argument that its rule reads was redacted or cut.");
    }
    if (outcome.refusal() != null) {
      return new Judgement(Verdict.DENY, outcome.refusal());
    }
    Approver approver = policy.guardrails().approver(tool, () -> harmless);
    return approver == Approver.NONE
        ? new Judgement(Verdict.ALLOW, "Nothing stops it.")
        : new Judgement(Verdict.APPROVE, "It needs the " + approver.label() + "'s approval.");
  }
}
