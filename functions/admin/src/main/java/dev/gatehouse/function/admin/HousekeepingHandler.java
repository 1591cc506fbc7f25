package dev.gatehouse.function.admin;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/**
 * On a schedule: keeps the usage plan's keys in line with the tokens, and stored secrets under the
 * current key and no longer than needed.
 */
public final class HousekeepingHandler extends FunctionHandler {
  public HousekeepingHandler() {
    this(Host.system());
  }

  public HousekeepingHandler(Host host) {
    super(host, HousekeepingFunction.class);
  }
}
