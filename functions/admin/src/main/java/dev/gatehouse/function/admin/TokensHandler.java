package dev.gatehouse.function.admin;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** Creates, lists, updates, regenerates and revokes tokens. */
public final class TokensHandler extends FunctionHandler {
  public TokensHandler() {
    this(Host.system());
  }

  public TokensHandler(Host host) {
    super(host, TokensFunction.class);
  }
}
