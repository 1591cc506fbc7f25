package dev.gatehouse.local.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.MalformedJson;
import dev.gatehouse.local.account.Account;
import dev.gatehouse.local.gateway.Routes.Route;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.http.LoopbackServer;
import dev.gatehouse.local.runtime.FunctionError;
import dev.gatehouse.local.runtime.Lambda;
import dev.gatehouse.local.template.Stack;
import java.time.Clock;
import java.util.Optional;
import java.util.Set;

/** Stands in for API Gateway: route, authorizer, usage plan, stage throttle, function. */
final class RestApi {
  private static final int MAX_HEAD = 10 * 1024;

  private final String stage;
  private final JsonNode gatewayResponses;
  private final Routes routes;
  private final Throttles throttles;
  private final Lambda functions;
  private final Clock clock;
  private final Set<AwsQuirk> quirks;
  private final Optional<WebAcl> webAcl;

  RestApi(
      Stack stack,
      Optional<String> stage,
      Account account,
      Lambda functions,
      Clock clock,
      Set<AwsQuirk> quirks) {
    this.quirks = quirks;
    webAcl = WebAcl.of(stack, account.secrets(), clock);
    JsonNode api = stack.resource("AWS::Serverless::Api");
    this.stage = stage.orElse(api.required("StageName").asText());
    this.functions = functions;
    this.clock = clock;
    gatewayResponses = api.required("GatewayResponses");
    routes = new Routes(api.required("DefinitionBody"));
    throttles = new Throttles(stack, api, account.apiKeys());
  }

  String stage() {
    return stage;
  }

  Answer handle(Call call) {
    if (!(call.path() + "/").startsWith("/" + stage + "/")) {
      return Answer.message(403, "Forbidden");
    }
    ObjectNode context = Events.requestContext(call, stage, clock.instant());
    Answer answer;
    try {
      answer = webAcl.flatMap(acl -> acl.block(call)).orElseGet(() -> serve(call, context));
    } catch (Stopped stopped) {
      answer = stopped.fault.render(gatewayResponses, context, quirks);
    }
    return answer.with("x-amzn-RequestId", context.path("requestId").asText());
  }

  private Answer serve(Call call, ObjectNode context) {
    int head =
        call.target().length()
            + call.headers().lines().stream().mapToInt(line -> line.toString().length()).sum();
    if (head > MAX_HEAD || call.body().length > LoopbackServer.MAX_BODY) {
      throw new Stopped(GatewayResponse.REQUEST_TOO_LARGE);
    }
    String rest = call.path().substring(stage.length() + 1);
    String path = rest.isEmpty() ? "/" : rest;
    Route route =
        routes
            .match(call.method(), path)
            .orElseThrow(() -> new Stopped(GatewayResponse.MISSING_AUTHENTICATION_TOKEN));
    String usageKey = "";
    if (route.authorizer() != null) {
      AuthorizerResponse verdict =
          authorize(route.authorizer(), Events.authorizer(call, path, route, context));
      context.set("authorizer", verdict.context());
      usageKey = verdict.usageKey();
      if (!verdict.allows()) {
        // AWS does not say that a Deny needs no key, so here it needs one.
        throw new Stopped(
            route.needsKey() && usageKey.isEmpty()
                ? GatewayResponse.INVALID_API_KEY
                : GatewayResponse.ACCESS_DENIED);
      }
    }
    if (route.needsKey()
        && !throttles
            .planAdmits(usageKey)
            .orElseThrow(() -> new Stopped(GatewayResponse.INVALID_API_KEY))) {
      throw new Stopped(GatewayResponse.THROTTLED);
    }
    // AWS applies a plan's limit before the stage's, and the plan's key comes from the authorizer.
    if (!throttles.stageAdmits(route.resource(), call.method())) {
      throw new Stopped(GatewayResponse.THROTTLED);
    }
    return integrate(route, Events.proxy(call, path, route, context));
  }

  private AuthorizerResponse authorize(String function, JsonNode event) {
    try {
      return AuthorizerResponse.read(
              functions.invoke(function, event), event.path("methodArn").asText())
          .orElseThrow(() -> new Stopped(GatewayResponse.AUTHORIZER_CONFIGURATION_ERROR));
    } catch (MalformedJson e) {
      throw new Stopped(GatewayResponse.AUTHORIZER_CONFIGURATION_ERROR);
    } catch (FunctionError e) {
      throw new Stopped(
          "Unauthorized".equals(e.getMessage())
              ? GatewayResponse.UNAUTHORIZED
              : GatewayResponse.AUTHORIZER_FAILURE);
    }
  }

  private Answer integrate(Route route, JsonNode event) {
    String function = route.function();
    try {
      if (route.streams()) {
        return ProxyReply.readStream(functions.invokeWithResponseStream(function, event))
            .orElseThrow(() -> new Stopped(GatewayResponse.API_CONFIGURATION_ERROR));
      }
      return ProxyReply.read(functions.invoke(function, event))
          .orElseThrow(() -> new Stopped(GatewayResponse.DEFAULT_5XX));
    } catch (MalformedJson e) {
      throw new Stopped(GatewayResponse.DEFAULT_5XX);
    } catch (FunctionError e) {
      throw new Stopped(
          switch (e.kind()) {
            case EVENT_TOO_LARGE -> GatewayResponse.REQUEST_TOO_LARGE;
            case TIMED_OUT -> GatewayResponse.INTEGRATION_TIMEOUT;
            case THREW, REPLY_TOO_LARGE -> GatewayResponse.DEFAULT_5XX;
          });
    }
  }

  private static final class Stopped extends RuntimeException {
    private final GatewayResponse fault;

    Stopped(GatewayResponse fault) {
      super(null, null, false, false);
      this.fault = fault;
    }
  }
}
