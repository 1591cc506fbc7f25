package dev.gatehouse.function.panel.signin;

import dev.gatehouse.secret.Secret;
import dev.gatehouse.user.User;

/** A signed-in browser: its user as they are now, and the cookie that proves it. */
public record SignIn(User user, Secret cookie) {}
