package dev.gatehouse.local.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Fires the template's scheduled events. */
public final class Schedules implements AutoCloseable {
  private static final Pattern RATE = Pattern.compile("rate\\((\\d+) (minute|hour|day)s?\\)");

  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

  public Schedules(Stack stack, Functions functions) {
    for (var function : stack.functions().entrySet()) {
      for (JsonNode event : function.getValue().path("Events")) {
        if (event.path("Type").asText().equals("Schedule")) {
          start(
              functions,
              function.getKey(),
              event.required("Properties"),
              longestPeriod(stack, function.getKey()));
        }
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It repeats until the timer is shut down.
  private void start(Functions functions, String id, JsonNode schedule, long longest) {
    Matcher rate = RATE.matcher(schedule.required("Schedule").asText());
    if (!rate.matches()) {
      throw new IllegalStateException("The local gateway knows only rate(...) schedules");
    }
    long period =
        Math.min(
            longest,
            TimeUnit.valueOf(rate.group(2).toUpperCase(Locale.ROOT) + "S")
                .toMillis(Long.parseLong(rate.group(1))));
    JsonNode input = Json.parse(schedule.required("Input").asText());
    timer.scheduleAtFixedRate(
        () -> fire(functions, id, input), period, period, TimeUnit.MILLISECONDS);
  }

  /** OIDC_RECHECK may be seconds here, which is finer than any schedule on AWS. */
  private static long longestPeriod(Stack stack, String function) {
    if (!function.equals("RecheckFunction")) {
      return Long.MAX_VALUE;
    }
    return new Settings(Map.of(Setting.OIDC_RECHECK.variable(), stack.parameter("OidcRecheck")))
            .get(Setting.OIDC_RECHECK)
            .toMillis()
        / 4;
  }

  private static void fire(Functions functions, String id, JsonNode input) {
    try {
      functions.invoke(id, input);
    } catch (FunctionError e) {
      // It is in the log, and the next run goes ahead as it would on AWS.
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
