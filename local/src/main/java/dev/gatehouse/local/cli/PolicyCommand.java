package dev.gatehouse.local.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.policy.Catalog;
import dev.gatehouse.local.policy.PolicyDraft;
import dev.gatehouse.local.policy.PolicyReport;
import dev.gatehouse.policy.Policy;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "policy",
    description = "Write a policy for an upstream, or check one against it.",
    footer = "%nExample:%n  gatehouse policy init --upstream http://localhost:3001/mcp",
    subcommands = {PolicyCommand.Init.class, PolicyCommand.Check.class})
final class PolicyCommand {
  @Command(
      name = "init",
      description = "Print a commented policy that covers all of the upstream's tools.",
      showEndOfOptionsDelimiterInUsageHelp = true,
      footer = "%nExample:%n  gatehouse policy init --upstream http://localhost:3001/mcp > my.yaml")
  @SuppressWarnings("NullAway.Init") // picocli fills the fields.
  static final class Init implements Callable<Integer> {
    @Spec CommandSpec command;
    @Mixin UpstreamOptions upstream;

    @Override
    public Integer call() throws IOException {
      PrintWriter err = command.commandLine().getErr();
      PrintWriter out = command.commandLine().getOut();
      String yaml =
          upstream.read(null, (settings, catalog) -> PolicyDraft.of(catalog, err::println));
      out.print(yaml);
      out.flush();
      return 0;
    }
  }

  @Command(
      name = "check",
      description = "Print the scope that each tool needs. End with 1 if a rule matches nothing.",
      showEndOfOptionsDelimiterInUsageHelp = true,
      footer = "%nExample:%n  gatehouse policy check --upstream http://localhost:3001/mcp")
  @SuppressWarnings("NullAway.Init") // picocli fills the fields.
  static final class Check implements Callable<Integer> {
    /** MCP's limit for a name. A longer one would widen every row. */
    private static final int MAX_NAME_SHOWN = 128;

    @Spec CommandSpec command;
    @Mixin UpstreamOptions upstream;

    @Option(
        names = "--policy",
        paramLabel = "FILE",
        description = "The policy (default: policy.yaml, or with dev's upstream, dev's policy).")
    @Nullable Path policy;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    @Override
    public Integer call() throws IOException {
      JsonNode report =
          upstream.read(
              policy, (settings, catalog) -> PolicyReport.of(Policy.load(settings), catalog));
      if (json) {
        command.commandLine().getOut().println(Json.text(report));
      } else {
        print(report, command.commandLine().getOut(), command.commandLine().getErr());
      }
      return report.path("unmatched_rules").isEmpty() ? 0 : 1;
    }

    private static void print(JsonNode report, PrintWriter out, PrintWriter err) {
      out.println(
          new TextTable("The upstream lists no tools.")
              .column("TOOL", tool -> Catalog.shown(tool.path("name").asText(), MAX_NAME_SHOWN))
              .column("NEEDS", "needs")
              .column("RULE", Check::rule)
              .render(report.path("tools")));
      Json.strings(report.path("notes")).forEach(note -> out.println("\n" + note));
      for (JsonNode rule : report.path("unmatched_rules")) {
        err.println(
            "The %s rule \"%s\" in the domain %s matches nothing that the upstream lists."
                .formatted(
                    rule.path("kind").asText(),
                    TextTable.cell(rule.path("name"), ""),
                    rule.path("domain").asText()));
      }
    }

    private static String rule(JsonNode tool) {
      return tool.path("rules").isEmpty() ? "-" : TextTable.cell(tool.path("rules"), "-");
    }
  }
}
