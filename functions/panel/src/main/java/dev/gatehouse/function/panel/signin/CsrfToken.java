package dev.gatehouse.function.panel.signin;

import dev.gatehouse.secret.Digests;
import dev.gatehouse.secret.Secret;

/** Proof that a form came from a page served to the browser that holds a cookie. */
public final class CsrfToken {
  private CsrfToken() {}

  public static String of(Secret cookie) {
    return Digests.mac(cookie, "csrf", "");
  }

  public static boolean fits(Secret cookie, String token) {
    return Digests.same(of(cookie), token);
  }
}
