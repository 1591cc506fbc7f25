package dev.gatehouse.function.panel.signin;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where to go after signing in: a route of the panel with its query, without the stage prefix.
 * Anything else becomes the panel's home, so the address cannot leave this site.
 */
public record ReturnAddress(String path) {
  static final String HOME = "/cp/mcp/connect";

  /** No dots, escapes or backslashes before the query, so no browser reads the path another way. */
  private static final Pattern ROUTE =
      Pattern.compile("(?:/authorize|/cp/mcp/[a-z][a-z0-9/-]{0,200})(?:\\?[\\w.*~%&=+-]{0,8000})?");

  public ReturnAddress {
    path = ROUTE.matcher(path).matches() ? path : HOME;
  }

  public static ReturnAddress of(@Nullable String given) {
    return new ReturnAddress(given == null ? HOME : given);
  }

  /** Whether it leads to OAuth's consent screen, which may send the browser on to a client. */
  public boolean leadsToConsent() {
    return path.startsWith("/authorize") || path.startsWith("/cp/mcp/oauth/");
  }
}
