package dev.gatehouse.local.gateway;

import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.http.Headers;
import dev.gatehouse.local.template.Stack;
import java.util.Locale;
import java.util.Set;

/** Stands in for CloudFront and the template's two CloudFront functions. */
final class FrontDoor {
  /** The origin sees CloudFront's address and its own name, never the viewer's. */
  private static final String EDGE_IP = "192.0.2.1";

  private static final String ORIGIN_HOST = "local.execute-api.invalid";
  private static final String STATUS = "x-gatehouse-status";
  private static final String CHALLENGE = "x-gatehouse-challenge";

  private final RestApi origin;
  private final String secret;
  private final boolean rewrites;

  /** The secret is fixed here, as CloudFront does not learn of a rotation by itself. */
  FrontDoor(RestApi origin, String secret, boolean rewrites) {
    this.rewrites = rewrites;
    this.origin = origin;
    this.secret = secret;
  }

  static boolean hasResponseFunction(Stack stack) {
    return stack.resources("AWS::CloudFront::Distribution").values().stream()
        .anyMatch(
            distribution -> distribution.findValuesAsText("EventType").contains("viewer-response"));
  }

  Answer handle(Call call) {
    if (call.method().equals("GET") && call.body().length > 0) {
      return Answer.message(403, "CloudFront refuses a GET with a body.");
    }
    Headers headers =
        call.headers()
            .with(
                "x-gatehouse-host",
                call.headers().first("Host").orElse("").toLowerCase(Locale.ROOT))
            .with("x-gatehouse-ip", call.ip())
            .with("x-gatehouse-origin", secret)
            .with("Host", ORIGIN_HOST)
            .forwardedFor(call.ip());
    String target = "/" + origin.stage() + call.target();
    Answer answer =
        origin.handle(
            new Call(call.scheme(), EDGE_IP, call.method(), target, headers, call.body()));
    // CloudFront runs no viewer-response function on an error.
    return answer.status() >= 400 || !rewrites ? answer : restoreChallenge(answer);
  }

  private static Answer restoreChallenge(Answer answer) {
    Headers plain = answer.headers().without(STATUS).without(CHALLENGE);
    String status = answer.headers().first(STATUS).orElse("");
    if (!Set.of("401", "403").contains(status)) {
      return answer.withHead(answer.status(), plain);
    }
    Headers headers =
        answer.headers().first(CHALLENGE).map(c -> plain.with("WWW-Authenticate", c)).orElse(plain);
    return answer.withHead(Integer.parseInt(status), headers);
  }
}
