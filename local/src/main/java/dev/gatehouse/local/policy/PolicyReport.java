package dev.gatehouse.local.policy;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.policy.Catalog.Tool;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.policy.PolicyCoverage;
import java.util.List;

/** What a policy makes of an upstream, as {@code policy check --json} prints it. */
public final class PolicyReport {
  private PolicyReport() {}

  public static ObjectNode of(Policy policy, Catalog catalog) {
    PolicyCoverage coverage = new PolicyCoverage(policy);
    List<Tool> tools = catalog.tools();
    ObjectNode report = Json.object();
    ArrayNode rows = report.putArray("tools");
    int unhinted = 0;
    for (Tool tool : tools) {
      List<String> rules = coverage.rulesFor(tool.name());
      rows.addObject()
          .put("name", tool.name())
          .put("needs", coverage.needs(tool.name(), tool.isReadOnly()))
          .put("read_only_hint", tool.readOnly())
          .set("rules", Json.array(rules));
      if (rules.isEmpty() && tool.readOnly() == null && !policy.deniesUnlisted()) {
        unhinted++;
      }
    }

    ArrayNode unmatched = report.putArray("unmatched_rules");
    for (Policy.Row rule :
        coverage.unmatched(
            tools.stream().map(Tool::name).toList(),
            has(policy, "prompt") ? catalog.prompts() : List.of(),
            has(policy, "resource") ? catalog.urisAndTemplates() : List.of())) {
      unmatched
          .addObject()
          .put("kind", rule.kind())
          .put("name", rule.name())
          .put("domain", rule.domain());
    }

    ArrayNode notes = report.putArray("notes");
    if (unhinted > 0) {
      notes.add(
          ("No rule and no readOnlyHint annotation for %d of %d tools, so a tools:read token sees"
                  + " none of those. `gatehouse policy init` writes rules to start from.")
              .formatted(unhinted, tools.size()));
    }
    if (has(policy, "method")) {
      notes.add("A server does not list its own methods, so the rules for those are not checked.");
    }
    return report;
  }

  private static boolean has(Policy policy, String kind) {
    return policy.rows().stream().anyMatch(row -> row.kind().equals(kind));
  }
}
