package dev.gatehouse.local.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** {@code gatehouse activity}. */
@Command(
    name = "activity",
    description = "Show the audit trail, newest first.",
    footer = "%nExample:%n  gatehouse activity --status denied --since 24h")
final class ActivityCommand implements Runnable {
  private static final String WHEN = "A span back (24h), a date in UTC or a time with its zone.";

  @Mixin Target target = new Target();

  @Option(names = "--user", paramLabel = "EMAIL", description = "Only this user's.")
  @Nullable String user;

  @Option(names = "--token", paramLabel = "ID", description = "Only this token's, by id or name.")
  @Nullable String token;

  @Option(names = "--tool", paramLabel = "NAME", description = "Only calls of this tool.")
  @Nullable String tool;

  @Option(
      names = "--upstream",
      paramLabel = "ID",
      description = "Only calls to this one of the policy's upstreams.")
  @Nullable String upstream;

  @Option(names = "--status", paramLabel = "S", description = "success, error or denied.")
  @Nullable String status;

  @Option(
      names = "--event",
      paramLabel = "KIND",
      description = "Such as tool.call, or an area such as token.")
  @Nullable String event;

  @Option(names = "--since", paramLabel = "WHEN", description = WHEN)
  @Nullable String since;

  @Option(names = "--until", paramLabel = "WHEN", description = WHEN)
  @Nullable String until;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "At most so many entries (default: 50, or 1000 with --json).")
  @Nullable Integer limit;

  @Override
  public void run() {
    int most = limit != null ? limit : target.json() ? 1000 : 50;
    if (most < 1) {
      throw new ParameterException(target.command.commandLine(), "--limit must be 1 or more.");
    }
    ObjectNode filter =
        AdminCall.action("list")
            .put("user", user)
            .put("token", token)
            .put("tool", tool)
            .put("status", status)
            .put("event", event)
            .put("since", since)
            .put("until", until);
    if (upstream != null) {
      filter.put("upstream", upstream);
    }
    TextTable table =
        new TextTable("No activity matches.")
            .column("TIME", row -> row.path("time").asText().replaceFirst("\\.\\d+", ""))
            .column("EVENT", "event")
            .column("STATUS", "status")
            .column("USER", "user")
            .column("TOKEN", "token_name")
            .column("TOOL", "tool")
            .column("FROM", row -> TextTable.cell(row.path("ip"), "cli"))
            .column("MS", "duration_ms")
            .column("DETAIL", "detail");
    new AdminCall(target, "ActivityFunction").list(filter, most, table);
  }
}
