package dev.gatehouse.local.deploy;

import dev.gatehouse.input.BadSetting;
import dev.gatehouse.input.Uris;
import dev.gatehouse.local.account.Secrets;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.policy.UpstreamEntry;
import dev.gatehouse.settings.Settings;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Whether IAM will let the functions reach all that the policy's upstreams name. The template
 * cannot read the policy.
 */
final class PermissionChecks {
  private PermissionChecks() {}

  static void check(Stack stack, Path file, Findings findings) {
    Map<String, String> variables = new HashMap<>();
    Objects.requireNonNull(stack.functions().get("McpFunction"))
        .at("/Environment/Variables")
        .forEachEntry((name, value) -> variables.put(name, value.asText()));
    variables.put("GATEHOUSE_POLICY", file.toString());
    List<UpstreamEntry> upstreams;
    try {
      upstreams = Policy.load(new Settings(variables)).upstreams();
    } catch (BadSetting reportedAtStartUp) {
      return;
    }
    List<String> secrets = list(stack, "UpstreamSecrets");
    Set<String> needed = new TreeSet<>();
    upstreams.forEach(
        upstream -> upstream.secrets().forEach(secret -> needed.add(Secrets.nameOf(secret))));
    if (!secrets.containsAll(needed)) {
      findings.problem(
          "The policy names secrets that the functions may not read. Deploy with UpstreamSecrets="
              + String.join(",", needed));
    }
    secrets.stream()
        .filter(secret -> !needed.contains(secret))
        .forEach(
            secret ->
                findings.warning(
                    "UpstreamSecrets names " + secret + ", which the policy does not use."));
    upstreams.forEach(upstream -> checkTarget(upstream, list(stack, "UpstreamArns"), findings));
  }

  private static void checkTarget(UpstreamEntry upstream, List<String> arns, Findings findings) {
    if (Uris.isLambdaArn(upstream.target())) {
      if (!arns.contains(upstream.target())) {
        findings.problem(
            "The functions may not invoke "
                + upstream.id()
                + ". Add "
                + upstream.target()
                + " to UpstreamArns.");
      }
      return;
    }
    URI url = URI.create(upstream.target());
    if (Uris.isLoopback(url)) {
      findings.problem(
          "The upstream " + upstream.id() + " is on this machine, which AWS cannot reach.");
    }
    // Only an API's own host name tells which ARN it has.
    String api =
        "execute-api".equals(upstream.iam()) && url.getHost().contains(".execute-api.")
            ? ":" + url.getHost().split("\\.", 2)[0] + "/"
            : "";
    if (upstream.iam() != null
        && arns.stream()
            .noneMatch(arn -> arn.contains(":" + upstream.iam() + ":") && arn.contains(api))) {
      findings.problem(
          "Requests to "
              + upstream.id()
              + " are signed for "
              + upstream.iam()
              + ", but the functions may not call it. Add its ARN to UpstreamArns.");
    }
  }

  private static List<String> list(Stack stack, String parameter) {
    return Stream.of(stack.parameter(parameter).split(",", -1))
        .filter(entry -> !entry.isEmpty())
        .toList();
  }
}
