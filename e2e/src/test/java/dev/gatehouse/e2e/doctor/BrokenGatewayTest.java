package dev.gatehouse.e2e.doctor;

import static dev.gatehouse.e2e.doctor.Tampering.answering;
import static dev.gatehouse.e2e.doctor.Tampering.dropping;
import static dev.gatehouse.e2e.doctor.Tampering.replacing;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** A proxy breaks one thing at a time, and the doctor must name it. */
class BrokenGatewayTest {
  private record Fault(
      String check, Predicate<Call> when, UnaryOperator<Answer> change, String told) {
    @Override
    public String toString() {
      return check + ": " + told;
    }
  }

  private static final String APP = "https://app.example.com";
  private static final String CHALLENGE = "WWW-Authenticate";
  private static final Predicate<Call> ANONYMOUS =
      at("/mcp").and(method("POST")).and(has("Authorization").negate());
  private static final Predicate<Call> RESOURCE = at("/.well-known/oauth-protected-resource/mcp");
  private static final Predicate<Call> SERVER = at("/.well-known/oauth-authorization-server");
  private static final Predicate<Call> OPENID = at("/.well-known/openid-configuration");
  private static final Predicate<Call> UNKNOWN = at("/gatehouse-doctor/no-such-page");

  static final List<Fault> FAULTS =
      List.of(
          new Fault("health", at("/health"), answering(403, "Forbidden"), "needs its stage"),
          new Fault("health", at("/health"), answering(502, "Bad Gateway"), "log group"),
          new Fault(
              "reply-format",
              sending("notifications/initialized"),
              answering(504, "Timed out"),
              "not an empty 202"),
          new Fault(
              "streaming",
              sending("dev.gatehouse.doctor/streamProbe"),
              streaming("data: {}\n\n"),
              "without its result"),
          new Fault(
              "not-found", UNKNOWN, answering(403, "Missing Authentication Token"), "catch-all"),
          new Fault(
              "not-found",
              UNKNOWN,
              answering(404, "gatehouse-doctor-made-up-token"),
              "repeats the credential"),
          new Fault("challenge", ANONYMOUS, answering(403, "Forbidden"), "must have status 401"),
          new Fault(
              "challenge",
              ANONYMOUS,
              answering(503, "The usage plan does not know this"),
              "shared key"),
          new Fault(
              "challenge", ANONYMOUS, answering(200, "Welcome"), "treat the upstream as exposed"),
          new Fault("challenge", ANONYMOUS, dropping(CHALLENGE), "FixedChallengeUrl=http://127"),
          new Fault(
              "challenge",
              ANONYMOUS,
              moving(CHALLENGE, "x-amzn-Remapped-" + CHALLENGE, 401),
              "renamed"),
          new Fault(
              "challenge",
              ANONYMOUS,
              replacing("^Bearer ", "Bearer error=\"invalid_token\", "),
              "names an error"),
          new Fault("bad-token", has("Authorization"), replacing("invalid_token", ""), "cache TTL"),
          new Fault("trailing-slash", at("/mcp/"), answering(301, "Moved"), "no redirect"),
          new Fault(
              "resource-metadata",
              ANONYMOUS,
              replacing("resource_metadata", "other"),
              "does not name"),
          new Fault(
              "resource-metadata",
              ANONYMOUS,
              replacing("127.0.0.1", "localhost"),
              "points to http://localhost"),
          new Fault(
              "resource-metadata", RESOURCE, replacing("/mcp\"", "/prod/mcp\""), "DomainName"),
          new Fault(
              "resource-metadata",
              RESOURCE,
              replacing("authorization_servers", "other"),
              "authorization server"),
          new Fault("resource-metadata", RESOURCE, replacing("^", "<html>"), "not a JSON object"),
          new Fault("server-metadata", SERVER, replacing("\"issuer\":\"http", "$0s"), "issuer is"),
          new Fault("server-metadata", SERVER, replacing("S256", "plain"), "PKCE S256"),
          new Fault("server-metadata", OPENID, replacing("jwks_uri", "other"), "lacks jwks_uri"),
          new Fault(
              "oauth-routes",
              at("/mcp/oauth/token"),
              answering(403, "Forbidden"),
              "/mcp/oauth/token got 403"),
          new Fault(
              "oauth-routes",
              at("/cp/mcp/oauth/authorize"),
              answering(502, "Bad Gateway"),
              "log group"),
          new Fault(
              "oauth-routes",
              SERVER,
              replacing("127.0.0.1(:\\d+/mcp/oauth/token)", "localhost$1"),
              "token_endpoint is"),
          new Fault(
              "fixed-issuer",
              has("X-Forwarded-Host"),
              replacing("127.0.0.1", "gatehouse-doctor.invalid"),
              "changed the issuer"),
          new Fault("preflight", method("OPTIONS"), answering(403, "Forbidden"), "nor an API key"),
          new Fault(
              "other-origins",
              has("Origin"),
              a -> a.with("Access-Control-Allow-Origin", "*"),
              "Any web page"),
          new Fault(
              "allowed-origin",
              method("OPTIONS"),
              dropping("Access-Control-Allow-Headers"),
              "WebAllowedOrigins"),
          new Fault(
              "allowed-origin",
              ANONYMOUS,
              dropping("Access-Control-Allow-Origin"),
              "cannot read the 401"),
          new Fault(
              "allowed-origin",
              ANONYMOUS,
              dropping("Access-Control-Expose-Headers"),
              "FixedChallengeUrl"),
          new Fault(
              "tool-list",
              sending("initialize"),
              answering(401, "Expired"),
              "gatehouse tokens create"),
          new Fault("tool-list", sending("initialize"), answering(403, "Forbidden"), "firewall"),
          new Fault(
              "tool-list",
              sending("tools/list"),
              answering(429, "Too Many Requests"),
              "Wait a minute"),
          new Fault(
              "tool-list",
              sending("tools/list"),
              replacing("\"result\"", "\"error\""),
              "UpstreamSecret"),
          new Fault(
              "limit-headers", sending("tools/list"), dropping("X-RateLimit-Remaining"), "lacks"),
          new Fault(
              "scope-challenge",
              sending("tools/call"),
              moving(CHALLENGE, "x-gatehouse-challenge", 200),
              "its x-gatehouse headers"),
          new Fault(
              "scope-challenge",
              sending("tools/call"),
              moving(CHALLENGE, CHALLENGE, 200),
              "not 403"),
          new Fault(
              "scope-challenge", sending("tools/call"), dropping(CHALLENGE), "viewer-response"),
          new Fault(
              "scope-challenge",
              sending("tools/call"),
              a ->
                  Answer.message(502, "")
                      .with("X-Cache", "FunctionValidationError from cloudfront"),
              "FrontDoorRewrite=false"),
          new Fault(
              "scope-challenge",
              sending("tools/call"),
              answering(503, "The function failed"),
              "503"));

  private static Gateway gateway;
  private static String token;

  @BeforeAll
  static void start() {
    gateway =
        Gateway.setup()
            .setting("WEB_ALLOWED_ORIGINS", APP)
            .setting("RATE_LIMIT_MAX", "1000")
            .start();
    gateway.addUser("ann@example.com");
    token = gateway.addToken("ann@example.com", "tools:read");
  }

  @AfterAll
  static void stop() {
    gateway.close();
  }

  @ParameterizedTest
  @FieldSource("FAULTS")
  void aFaultFailsItsCheckWithAdvice(Fault fault) throws IOException {
    Examination seen = examine(fault.when(), fault.change(), "--json");

    assertThat(seen.exit()).isEqualTo(1);
    assertThat(seen.checks("fail")).first().isEqualTo(fault.check());
    assertThat(seen.check(fault.check()).path("advice").asText()).isNotBlank();
    assertThat(seen.check(fault.check()).toString()).contains(fault.told());
  }

  @Test
  void theProxyAloneBreaksNothingAndEveryCheckThatPassesHasAFault() throws IOException {
    Examination seen = examine(call -> false, answer -> answer, "--json");

    assertThat(seen.checks("fail")).isEmpty();
    assertThat(seen.checks("skip")).containsExactly("https");
    assertThat(seen.checks("pass"))
        .hasSameElementsAs(FAULTS.stream().map(Fault::check).collect(Collectors.toSet()));
  }

  @Test
  void whatAServerSaysCannotSteerTheTerminalOrShowTheToken() throws IOException {
    Examination seen =
        examine(sending("initialize"), answering(401, "\u001b[2J" + token), "--json=false");

    assertThat(seen.printed())
        .contains("FAIL  tool-list", "?[2J[token]", "What to do: ", "1 failed");
    assertThat(seen.printed()).doesNotContain(token, "\u001b");
  }

  private static Examination examine(
      Predicate<Call> when, UnaryOperator<Answer> change, String format) throws IOException {
    gateway.clock().advance(Duration.ofMinutes(1));
    try (Tampering proxy = new Tampering(gateway, when, change)) {
      return Examination.of(proxy.url(), "--token", token, "--origin", APP, format);
    }
  }

  private static UnaryOperator<Answer> moving(String from, String to, int status) {
    return answer ->
        new Answer(
            status,
            answer.headers().without(from).plus(to, answer.headers().first(from).orElse("")),
            answer.body());
  }

  private static UnaryOperator<Answer> streaming(String events) {
    return answer -> new Answer(200, answer.headers(), events.getBytes(UTF_8));
  }

  private static Predicate<Call> at(String path) {
    return call -> call.path().equals(path);
  }

  private static Predicate<Call> method(String method) {
    return call -> call.method().equals(method);
  }

  private static Predicate<Call> has(String header) {
    return call -> call.headers().first(header).isPresent();
  }

  private static Predicate<Call> sending(String method) {
    return call -> new String(call.body(), UTF_8).contains('"' + method + '"');
  }
}
