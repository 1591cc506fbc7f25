package dev.gatehouse.local.cli;

import dev.gatehouse.input.BadSetting;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.input.Unavailable;
import dev.gatehouse.local.deploy.CheckCommand;
import dev.gatehouse.local.deploy.CleanUpCommand;
import dev.gatehouse.local.doctor.DoctorCommand;
import dev.gatehouse.local.runtime.FunctionError;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;

/** The command line. It ends with 0 on success, 1 on a refusal and 2 on wrong usage. */
@Command(
    name = "gatehouse",
    description = "Authentication for MCP servers.",
    footer = "%nExample:%n  gatehouse dev --upstream http://localhost:3001/mcp",
    subcommands = {
      Dev.class,
      UsersCommand.class,
      TokensCommand.class,
      ClientsCommand.class,
      ActivityCommand.class,
      ToolsCommand.class,
      CallTool.class,
      Stdio.class,
      PolicyCommand.class,
      CheckCommand.class,
      DoctorCommand.class,
      CleanUpCommand.class,
      WriteSettings.class,
    })
public final class Main {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  private Main() {}

  public static void main(String[] arguments) {
    System.exit(commandLine().execute(arguments));
  }

  public static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false)
        .setExecutionExceptionHandler(Main::explain);
  }

  private static int explain(Exception problem, CommandLine command, ParseResult parsed)
      throws Exception {
    if (!(problem instanceof Refusal
        || problem instanceof BadSetting
        || problem instanceof Unavailable
        || problem instanceof FunctionError)) {
      throw problem;
    }
    command.getErr().println(problem.getMessage());
    return 1;
  }
}
