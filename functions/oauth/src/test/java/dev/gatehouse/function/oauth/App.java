package dev.gatehouse.function.oauth;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.function.panel.consent.AuthorizationEndpoint;
import dev.gatehouse.function.panel.consent.AuthorizationRequest;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.testing.Fixture;

/** A well-behaved client. Tests change one part of what it would send. */
public record App(World world, JsonNode registration) {
  /** The pair in RFC 7636, appendix B. */
  public static final String VERIFIER = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";

  public static final String CHALLENGE = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";
  public static final String SCOPES = "system:read tools:read";

  public String id() {
    return registration.required("client_id").asText();
  }

  public String secret() {
    return Json.string(registration, "client_secret");
  }

  public Form query() {
    return Form.EMPTY
        .with("client_id", id())
        .with("redirect_uri", World.REDIRECT)
        .with("response_type", "code")
        .with("code_challenge", CHALLENGE)
        .with("code_challenge_method", "S256")
        .with("state", "xyz");
  }

  public AuthorizationEndpoint.Outcome ask(Form query) {
    return world.oauth.authorization().check(World.STRANGER, World.ISSUER, query.parameters());
  }

  public AuthorizationRequest asked() {
    return (AuthorizationRequest) ask(query());
  }

  /** What comes back when the user approves with these scopes ticked. */
  public Form approve(AuthorizationRequest request, String ticked) {
    return Form.in(
        world
            .oauth
            .consent()
            .approve(Fixture.as(world.user), world.user, request, Scopes.parse(ticked)));
  }

  /** A token request with a fresh code. */
  public Form exchange() {
    return exchange(approve(asked(), SCOPES));
  }

  public Form exchange(Form callback) {
    return credentials()
        .with("grant_type", "authorization_code")
        .with("code", callback.get("code"))
        .with("redirect_uri", World.REDIRECT)
        .with("code_verifier", VERIFIER);
  }

  public Form refresh(JsonNode tokens) {
    return credentials()
        .with("grant_type", "refresh_token")
        .with("refresh_token", tokens.required("refresh_token").asText());
  }

  public Form revocation(JsonNode tokens, String which) {
    return credentials().with("token", tokens.required(which).asText());
  }

  public JsonNode send(Form form) {
    return world.oauth.token(form.request());
  }

  public JsonNode connect() {
    return send(exchange());
  }

  /** The token with one digit of its secret changed, counting from the end. */
  public static String forged(String token, int fromEnd) {
    StringBuilder text = new StringBuilder(token);
    int at = token.length() - fromEnd;
    text.setCharAt(at, token.charAt(at) == '0' ? '1' : '0');
    return text.toString();
  }

  private Form credentials() {
    return Form.EMPTY.with("client_id", id()).with("client_secret", secret());
  }
}
