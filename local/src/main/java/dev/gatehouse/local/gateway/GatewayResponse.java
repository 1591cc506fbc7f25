package dev.gatehouse.local.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Headers;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** API Gateway's own responses, with the status that each has unless the template gives another. */
enum GatewayResponse {
  ACCESS_DENIED(403),
  UNAUTHORIZED(401),
  API_CONFIGURATION_ERROR(500),
  AUTHORIZER_FAILURE(500),
  AUTHORIZER_CONFIGURATION_ERROR(500),
  INVALID_API_KEY(403),
  MISSING_AUTHENTICATION_TOKEN(403),
  REQUEST_TOO_LARGE(413),
  THROTTLED(429),
  INTEGRATION_TIMEOUT(504),
  DEFAULT_5XX(502);

  private static final Pattern VARIABLE = Pattern.compile("\\$(context(?:\\.\\w+)+)");

  private final int status;

  GatewayResponse(int status) {
    this.status = status;
  }

  /** Renders the template's response for this fault from the request's context. */
  Answer render(JsonNode gatewayResponses, ObjectNode requestContext, Set<AwsQuirk> quirks) {
    if (this == REQUEST_TOO_LARGE) {
      // API Gateway does not support customising this one.
      return Answer.message(status, "Request Too Long");
    }
    ObjectNode context = requestContext.deepCopy();
    context.putObject("error").put("responseType", name());
    JsonNode response =
        gatewayResponses.path(
            gatewayResponses.has(name()) ? name() : "DEFAULT_" + status / 100 + "XX");

    JsonNode forHeaders =
        quirks.contains(AwsQuirk.NO_CONTEXT_HEADERS)
            ? context.deepCopy().without("authorizer")
            : context;
    Headers headers = Headers.NONE.plus("Content-Type", "application/json");
    for (var header : response.at("/ResponseParameters/Headers").properties()) {
      // A quoted literal or one whole variable: API Gateway does not interpolate here.
      String source = header.getValue().asText();
      String value =
          source.startsWith("'")
              ? source.substring(1, source.length() - 1)
              : variable(forHeaders, source);
      headers = value.isEmpty() ? headers : headers.with(header.getKey(), value);
    }
    // Nor does it escape what it puts in a body.
    String body =
        VARIABLE
            .matcher(response.requiredAt("/ResponseTemplates/application~1json").asText())
            .replaceAll(match -> Matcher.quoteReplacement(variable(context, match.group(1))));
    return new Answer(
        response.path("StatusCode").asInt(status), headers, body.getBytes(StandardCharsets.UTF_8));
  }

  private static String variable(JsonNode context, String name) {
    if (!name.matches("context(\\.\\w+)+")) {
      throw new IllegalStateException("A gateway response cannot take a header from " + name);
    }
    return context.at(name.substring("context".length()).replace('.', '/')).asText();
  }
}
