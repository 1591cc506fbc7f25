package dev.gatehouse.function.admin;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/**
 * Keeps the usage plan's keys in line with the tokens, and stored secrets under the current key, on
 * a schedule.
 */
public final class HousekeepingHandler extends FunctionHandler {
  public HousekeepingHandler() {
    this(Host.system());
  }

  public HousekeepingHandler(Host host) {
    super(host, HousekeepingFunction.class);
  }
}
