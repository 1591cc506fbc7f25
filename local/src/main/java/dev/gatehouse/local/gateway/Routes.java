package dev.gatehouse.local.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The paths of the template's API, matched as API Gateway matches them. */
final class Routes {
  private static final String GREEDY = "{proxy+}";
  private static final Set<String> ANY =
      Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");

  record Route(
      String resource,
      String method,
      String function,
      boolean streams,
      @Nullable String authorizer,
      boolean needsKey) {
    boolean isGreedy() {
      return resource.endsWith(GREEDY);
    }

    /** The resource up to its greedy part. */
    String stem() {
      return resource.replace(GREEDY, "");
    }
  }

  private final List<Route> routes = new ArrayList<>();

  Routes(JsonNode definition) {
    JsonNode schemes = definition.requiredAt("/components/securitySchemes");
    for (var path : definition.required("paths").properties()) {
      path.getValue()
          .forEachEntry(
              (method, operation) -> routes.add(route(path.getKey(), method, operation, schemes)));
    }
    routes.sort(
        Comparator.comparing(Route::isGreedy)
            .thenComparing(route -> -route.resource().length())
            .thenComparing(route -> route.method().equals("ANY")));
  }

  Optional<Route> match(String method, String path) {
    String bare = path.replaceFirst("(?<=.)/$", "");
    return routes.stream()
        .filter(
            r -> r.method().equals(method) || (r.method().equals("ANY") && ANY.contains(method)))
        .filter(
            r ->
                r.isGreedy()
                    ? bare.startsWith(r.stem()) && bare.length() > r.stem().length()
                    : bare.equals(r.resource()))
        .findFirst();
  }

  private static Route route(String path, String method, JsonNode operation, JsonNode schemes) {
    JsonNode integration = operation.required("x-amazon-apigateway-integration");
    String authorizer = null;
    boolean needsKey = false;
    for (JsonNode requirement : operation.path("security")) {
      JsonNode scheme = schemes.required(requirement.fieldNames().next());
      if (scheme.has("x-amazon-apigateway-authorizer")) {
        authorizer = function(scheme.requiredAt("/x-amazon-apigateway-authorizer/authorizerUri"));
      } else {
        needsKey = true;
      }
    }
    return new Route(
        path,
        method.equals("x-amazon-apigateway-any-method") ? "ANY" : method.toUpperCase(Locale.ROOT),
        function(integration.required("uri")),
        streams(integration),
        authorizer,
        needsKey);
  }

  /** API Gateway supports each mode only with its own kind of URI. */
  private static boolean streams(JsonNode integration) {
    String mode = integration.path("responseTransferMode").asText("BUFFERED");
    String shape =
        switch (mode) {
          case "STREAM" -> ".*/2021-11-15/functions/.*/response-streaming-invocations";
          case "BUFFERED" -> ".*/2015-03-31/functions/.*/invocations";
          default -> throw new IllegalStateException("There is no response transfer mode " + mode);
        };
    if (!integration.required("uri").asText().matches(shape)) {
      throw new IllegalStateException(
          "The mode " + mode + " does not fit " + integration.get("uri"));
    }
    return mode.equals("STREAM");
  }

  private static String function(JsonNode uri) {
    return uri.asText().replaceFirst(".*:function:(\\w+):live/.*", "$1");
  }
}
