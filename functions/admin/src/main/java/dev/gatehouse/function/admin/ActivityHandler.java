package dev.gatehouse.function.admin;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** Lists the audit trail, newest first. */
public final class ActivityHandler extends FunctionHandler {
  public ActivityHandler() {
    this(Host.system());
  }

  public ActivityHandler(Host host) {
    super(host, ActivityFunction.class);
  }
}
