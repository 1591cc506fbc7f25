package dev.gatehouse.function.panel;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** The control panel, sign-in and consent. */
public final class PanelHandler extends FunctionHandler {
  public PanelHandler() {
    this(Host.system());
  }

  public PanelHandler(Host host) {
    super(host, PanelFunction.class, PanelPriming.class);
  }
}
