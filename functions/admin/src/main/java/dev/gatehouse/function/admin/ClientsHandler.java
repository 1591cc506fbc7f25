package dev.gatehouse.function.admin;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** Lists, adds and removes OAuth clients. A new client's secret is returned once. */
public final class ClientsHandler extends FunctionHandler {
  public ClientsHandler() {
    this(Host.system());
  }

  public ClientsHandler(Host host) {
    super(host, ClientsFunction.class);
  }
}
