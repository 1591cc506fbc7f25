package dev.gatehouse.local.cli;

import dev.gatehouse.aws.SecretCache;
import dev.gatehouse.aws.SecretSource;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.local.account.DataFolder;
import dev.gatehouse.local.account.Secrets;
import dev.gatehouse.local.policy.Catalog;
import dev.gatehouse.local.stdio.StdioBridge;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.settings.Host;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.upstream.ConfiguredUpstream;
import dev.gatehouse.upstream.Upstream;
import dev.gatehouse.upstream.UpstreamFault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The options that say which upstream a command reads directly, past the gate. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class UpstreamOptions {
  private static final List<String> AWS_VARIABLES =
      List.of("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_REGION");

  @Spec(Spec.Target.MIXEE)
  CommandSpec command;

  @Option(
      names = "--upstream",
      paramLabel = "URL",
      description = "The server, or its Lambda ARN (default: the one that dev last ran with).")
  @Nullable String url;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "The data folder, for dev's settings and secrets (default: .gatehouse).")
  Path data = Path.of(Target.DEFAULT_DATA);

  @Parameters(paramLabel = "COMMAND", description = "After --, a stdio server to run and read.")
  List<String> server = new ArrayList<>();

  <T> T read(@Nullable Path policy, BiFunction<Settings, Catalog, T> reader) throws IOException {
    try (StdioBridge bridge = StdioUpstream.bridge(command.commandLine(), server, url)) {
      Map<String, String> variables = variables(bridge, policy);
      if (policy != null) {
        // A fault in the file is worth knowing even if the upstream is down.
        LocalSettings.policy(variables);
      }
      if (bridge != null) {
        bridge.start();
      }
      Settings settings = new Settings(variables);
      try (Catalog catalog =
          new Catalog(upstream(variables, bridge), command.commandLine().getErr()::println)) {
        return reader.apply(settings, catalog);
      }
    } catch (UpstreamFault fault) {
      String remedy =
          " Put its credential in %s, and name it in GATEHOUSE_UPSTREAM_SECRET."
              .formatted(data.resolve(Secrets.FILE));
      throw new Refusal(fault.getMessage() + (fault.reason().equals("unauthorized") ? remedy : ""));
    }
  }

  /** Dev's settings go only with dev's upstream, so that its credential goes to no other. */
  private Map<String, String> variables(@Nullable StdioBridge bridge, @Nullable Path policy) {
    Map<String, String> environment = new HashMap<>(System.getenv());
    if (policy != null) {
      environment.put(LocalSettings.POLICY, policy.toString());
    }
    if (bridge != null) {
      StdioUpstream.name(bridge, environment);
    } else if (url != null) {
      environment.put(Setting.UPSTREAM.variable(), url);
    }
    if (new Settings(environment).get(Setting.UPSTREAM).isPresent() || !Files.isDirectory(data)) {
      return LocalSettings.forDev(environment);
    }
    DataFolder folder = new DataFolder(data);
    Map<String, String> variables = LocalSettings.forCommand(folder, environment);
    StdioUpstream.requireRunning(folder, variables);
    return variables;
  }

  private Upstream upstream(Map<String, String> variables, @Nullable StdioBridge bridge) {
    Settings settings = new Settings(variables);
    Host host = new Host(withAwsCredentials(variables), Clock.systemUTC(), line -> {});
    SecretSource secrets =
        new SecretSource() {
          @Override
          public Secret current(String secretId) {
            return bridge == null ? localSecret(secretId, variables) : bridge.credential();
          }

          @Override
          public Optional<Secret> previous(String secretId) {
            return Optional.empty();
          }
        };
    return new ConfiguredUpstream(host, settings, new SecretCache(secrets, settings, host.clock()))
        .find()
        .orElseThrow(
            () -> new Refusal("There is no upstream: give --upstream URL, or a command after --."));
  }

  private Secret localSecret(String secretId, Map<String, String> variables) {
    DataFolder folder = new DataFolder(data);
    try (LocalGatehouse gatehouse = new LocalGatehouse(folder, variables)) {
      return new Secret(gatehouse.upstreamSecret(secretId));
    }
  }

  /** An emulator gets made-up credentials. AWS gets only those that the environment holds. */
  private static Map<String, String> withAwsCredentials(Map<String, String> variables) {
    Map<String, String> all = new HashMap<>(variables);
    if (variables.containsKey(LocalSettings.LAMBDA_ENDPOINT)) {
      all.putAll(Map.of("AWS_ACCESS_KEY_ID", "local", "AWS_SECRET_ACCESS_KEY", "local"));
      return all;
    }
    for (String name : AWS_VARIABLES) {
      Optional.ofNullable(System.getenv(name)).ifPresent(value -> all.put(name, value));
    }
    if (variables.getOrDefault(Setting.UPSTREAM.variable(), "").startsWith("arn:")) {
      if (System.getenv(LocalSettings.LAMBDA_ENDPOINT) != null) {
        throw new Refusal(
            LocalSettings.LAMBDA_ENDPOINT + " must be an emulator such as http://127.0.0.1:3001.");
      }
      if (!all.containsKey("AWS_ACCESS_KEY_ID")) {
        throw new Refusal(
            "A Lambda upstream needs AWS credentials in the environment. Run"
                + " eval \"$(aws configure export-credentials --format env)\" first.");
      }
    }
    return all;
  }
}
