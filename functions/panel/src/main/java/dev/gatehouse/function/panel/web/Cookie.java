package dev.gatehouse.function.panel.web;

import dev.gatehouse.function.panel.signin.OneTimeSecret;
import dev.gatehouse.function.panel.signin.SignIns;
import dev.gatehouse.http.BaseUrl;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Pattern;

/** The panel's cookies. All are Lax, not Strict, because consent arrives from another site. */
public enum Cookie {
  SIGN_IN("gatehouse_signin", SignIns.LIFETIME),
  /** A random value that the sign-in form's CSRF token is bound to. */
  LOGIN_FORM("gatehouse_visitor", Duration.ofDays(7)),
  /** Between a right password and its second factor. */
  PENDING_SIGN_IN("gatehouse_pending", Duration.ofMinutes(10)),
  NOTICE("gatehouse_notice", Duration.ofMinutes(1)),
  ONE_TIME_SECRET("gatehouse_handover", OneTimeSecret.LIFETIME);

  private static final Pattern VALUE = Pattern.compile("\\w{1,2000}");

  private final String baseName;
  private final long seconds;

  Cookie(String baseName, Duration lifetime) {
    this.baseName = baseName;
    this.seconds = lifetime.toSeconds();
  }

  /** The first value, which is the one with the longest path (RFC 6265, section 5.4). */
  public Optional<String> read(Request request) {
    String start = nameAt(request.baseUrl()) + "=";
    for (String pair : String.join(";", request.headers().all("Cookie")).split(";", -1)) {
      // To a browser, a name after any other white space is another name, which anyone may set.
      String cookie = pair.replaceFirst("^[ \\t]+", "").stripTrailing();
      if (cookie.startsWith(start)) {
        return Optional.of(cookie.substring(start.length())).filter(VALUE.asMatchPredicate());
      }
    }
    return Optional.empty();
  }

  public Reply set(Reply reply, BaseUrl baseUrl, String value) {
    return write(reply, baseUrl, value, seconds);
  }

  public Reply clear(Reply reply, BaseUrl baseUrl) {
    return write(reply, baseUrl, "", 0);
  }

  private Reply write(Reply reply, BaseUrl baseUrl, String value, long maxAge) {
    String path = baseUrl.prefix().isEmpty() ? "/" : baseUrl.prefix();
    String attributes = "; Path=" + path + "; Max-Age=" + maxAge + "; HttpOnly; SameSite=Lax";
    return reply.addHeader(
        "Set-Cookie",
        nameAt(baseUrl) + "=" + value + attributes + (baseUrl.secure() ? "; Secure" : ""));
  }

  /**
   * {@code __Host-} keeps sibling domains from planting the cookie, but needs the path {@code /}.
   */
  private String nameAt(BaseUrl baseUrl) {
    if (!baseUrl.secure()) {
      return baseName;
    }
    return (baseUrl.prefix().isEmpty() ? "__Host-" : "__Secure-") + baseName;
  }
}
