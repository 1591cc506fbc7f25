package dev.gatehouse.local.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.account.Secrets;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.template.Stack;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Stands in for the rate-based rules of AWS WAF. It blocks at the limit exactly, where the real
 * service lets some more through first. A statement that it does not know is an error.
 */
final class WebAcl {
  private record Rule(JsonNode rate, Predicate<Call> applies, Answer refusal) {}

  private record Source(Rule rule, String address) {}

  private final List<Rule> rules;
  private final Clock clock;
  private final Map<Source, Deque<Instant>> recent = new HashMap<>();

  private WebAcl(JsonNode acl, Secrets secrets, Clock clock) {
    this.clock = clock;
    rules =
        acl.required("Rules")
            .valueStream()
            .sorted(Comparator.comparing(rule -> rule.required("Priority").asInt()))
            .map(rule -> rule(rule, acl.required("CustomResponseBodies"), secrets))
            .toList();
  }

  /** The web ACL that is associated with the stage, if one is. */
  static Optional<WebAcl> of(Stack stack, Secrets secrets, Clock clock) {
    return stack.resources("AWS::WAFv2::WebACLAssociation").isEmpty()
        ? Optional.empty()
        : Optional.of(new WebAcl(stack.resource("AWS::WAFv2::WebACL"), secrets, clock));
  }

  /** Counts the request, and gives the reply to it if a rule blocks it. */
  synchronized Optional<Answer> block(Call call) {
    return rules.stream()
        .filter(rule -> rule.applies().test(call))
        .filter(rule -> address(rule.rate(), call).filter(ip -> isOver(rule, ip)).isPresent())
        .findFirst()
        .map(Rule::refusal);
  }

  /** Blocked requests count too. */
  private boolean isOver(Rule rule, String address) {
    Instant now = clock.instant();
    Instant start = now.minusSeconds(rule.rate().required("EvaluationWindowSec").asInt());
    int limit = rule.rate().required("Limit").asInt();
    Deque<Instant> times =
        recent.computeIfAbsent(new Source(rule, address), source -> new ArrayDeque<>());
    while (!times.isEmpty() && (times.size() > limit || !times.element().isAfter(start))) {
      times.remove();
    }
    times.add(now);
    return times.size() > limit;
  }

  /** A rule leaves out a request that lacks its forwarding header. */
  private static Optional<String> address(JsonNode rate, Call call) {
    return switch (rate.required("AggregateKeyType").asText()) {
      case "IP" -> Optional.of(call.ip());
      case "FORWARDED_IP" ->
          call.headers().first(rate.requiredAt("/ForwardedIPConfig/HeaderName").asText());
      default -> throw new IllegalStateException("The local gateway cannot count by " + rate);
    };
  }

  private static Rule rule(JsonNode rule, JsonNode bodies, Secrets secrets) {
    JsonNode rate = rule.requiredAt("/Statement/RateBasedStatement");
    JsonNode response = rule.requiredAt("/Action/Block/CustomResponse");
    JsonNode body = bodies.required(response.required("CustomResponseBodyKey").asText());
    Answer refusal =
        Answer.json(
            response.required("ResponseCode").asInt(),
            Json.parse(body.required("Content").asText()));
    for (JsonNode header : response.path("ResponseHeaders")) {
      refusal = refusal.with(header.required("Name").asText(), header.required("Value").asText());
    }
    return new Rule(rate, matcher(rate.required("ScopeDownStatement"), secrets), refusal);
  }

  /** As in CloudFormation, a secret is read once, when the rule is made. */
  private static Predicate<Call> matcher(JsonNode statement, Secrets secrets) {
    if (statement.has("NotStatement")) {
      return matcher(statement.requiredAt("/NotStatement/Statement"), secrets).negate();
    }
    JsonNode match = statement.required("ByteMatchStatement");
    if (!match.required("PositionalConstraint").asText().equals("EXACTLY")) {
      throw new IllegalStateException("The local gateway cannot evaluate " + statement);
    }
    String header = match.requiredAt("/FieldToMatch/SingleHeader/Name").asText();
    String secretId =
        match
            .required("SearchString")
            .asText()
            .replaceFirst("^\\{\\{resolve:secretsmanager:(.*?)(:SecretString:.*)?}}$", "$1");
    String value = secrets.current(secretId).orElseThrow();
    return call -> call.headers().all(header).contains(value);
  }
}
