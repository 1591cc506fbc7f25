package dev.gatehouse.function.admin;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** Adds, lists, changes and removes users. Given no password, it makes one and returns it once. */
public final class UsersHandler extends FunctionHandler {
  public UsersHandler() {
    this(Host.system());
  }

  public UsersHandler(Host host) {
    super(host, UsersFunction.class);
  }
}
