package dev.gatehouse.local.deploy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.input.BadSetting;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.settings.Host;
import dev.gatehouse.settings.Setting;
import java.nio.file.Path;
import java.time.Clock;
import java.util.HashMap;
import java.util.Map;

/**
 * Starts each function's real handler with the variables that the template would give it, as Lambda
 * does before a snapshot. A handler calls no service until its first event.
 */
final class StartupCheck {
  private static final Map<String, String> NO_ACCOUNT =
      Map.of(
          "AWS_REGION", Stack.REGION,
          "AWS_ACCESS_KEY_ID", "none",
          "AWS_SECRET_ACCESS_KEY", "none",
          "AWS_ENDPOINT_URL", "http://127.0.0.1:0");

  private StartupCheck() {}

  static void check(Stack stack, Path policy, Findings findings) {
    for (JsonNode function : stack.functions().values()) {
      Map<String, String> variables = new HashMap<>(NO_ACCOUNT);
      function
          .at("/Environment/Variables")
          .forEachEntry((name, value) -> variables.put(name, value.asText()));
      variables.put("GATEHOUSE_POLICY", policy.toString());
      try {
        start(
            function.required("Handler").asText(),
            new Host(variables, Clock.systemUTC(), line -> {}));
      } catch (BadSetting bad) {
        findings.problem(withParameterNames(String.valueOf(bad.getMessage())));
      }
    }
  }

  private static void start(String handler, Host host) {
    try {
      Class.forName(handler)
          .asSubclass(AutoCloseable.class)
          .getConstructor(Host.class)
          .newInstance(host)
          .close();
    } catch (Exception e) {
      throw e.getCause() instanceof BadSetting bad ? bad : new IllegalStateException(handler, e);
    }
  }

  private static String withParameterNames(String message) {
    String text = message.replaceAll(" \\((the parameter \\w+|GATEHOUSE_POLICY)\\)", "");
    for (Setting<?> setting : Setting.all()) {
      text = text.replaceAll(setting.variable() + "\\b", setting.parameter());
    }
    return text;
  }
}
