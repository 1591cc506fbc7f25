package dev.gatehouse.function.admin;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** Lists pinned tools with their changes, and accepts those. */
public final class ToolsHandler extends FunctionHandler {
  public ToolsHandler() {
    this(Host.system());
  }

  public ToolsHandler(Host host) {
    super(host, ToolsFunction.class);
  }
}
