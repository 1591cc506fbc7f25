package dev.gatehouse.oauth;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_TARGET;

import dev.gatehouse.input.Names;
import dev.gatehouse.input.Uris;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** This server's identity at one base URL: its URL, with any stage prefix and no final slash. */
public record Issuer(String url) {
  public static final String AUTHORIZE = "/cp/mcp/oauth/authorize";
  public static final String REGISTER = "/mcp/oauth/register";
  public static final String TOKEN = "/mcp/oauth/token";
  public static final String REVOKE = "/mcp/oauth/revoke";

  /** The grant types that every client may use. */
  public static final List<String> GRANT_TYPES = List.of("authorization_code", "refresh_token");

  public static final String CLIENT_CREDENTIALS = "client_credentials";
  public static final String JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer";

  /** For a client's assertion. */
  public static final List<String> SIGNING_ALGORITHMS = List.of("RS256", "PS256", "ES256");

  /** The one resource (RFC 8707) that this issuer's tokens are for. */
  public String resource() {
    return url + "/mcp";
  }

  /** What a client assertion may name as its audience (RFC 7523 §3). */
  public List<String> audiences() {
    return List.of(url, url + "/", url + TOKEN, url + "/token", url + REVOKE);
  }

  /** Clients name the endpoint or the whole server, with or without a final slash. */
  public void checkResource(@Nullable String asked) {
    if (asked != null && !isResource(asked)) {
      throw INVALID_TARGET.because("The only resource here is " + resource() + ".");
    }
  }

  public boolean isResource(String asked) {
    String spelling = canonical(asked);
    return spelling.equals(canonical(resource())) || spelling.equals(canonical(url));
  }

  private static String canonical(String text) {
    URI uri = Uris.parse(text);
    if (uri == null
        || uri.getScheme() == null
        || uri.getRawAuthority() == null
        || text.contains("?")
        || text.contains("#")) {
      return text;
    }
    String origin = Names.lower(uri.getScheme() + "://" + uri.getRawAuthority());
    return origin.replaceFirst("^(https:.*):443$", "$1") + uri.getRawPath().replaceFirst("/$", "");
  }
}
