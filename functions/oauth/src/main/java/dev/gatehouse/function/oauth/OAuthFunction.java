package dev.gatehouse.function.oauth;

import dev.gatehouse.http.ProxyIntegration;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import dev.gatehouse.lambda.HttpFunction;

/** One of the three endpoints that clients POST to. */
abstract class OAuthFunction extends HttpFunction {
  private final OAuthRequests requests;
  private final String refusalEvent;

  OAuthFunction(ProxyIntegration integration, OAuthRequests requests, String refusalEvent) {
    super(integration);
    this.requests = requests;
    this.refusalEvent = refusalEvent;
  }

  abstract Reply post(Request request);

  @Override
  public final boolean crossOrigin() {
    return requests.enabled();
  }

  @Override
  public final Reply handle(Request request) {
    return requests.handle(request, refusalEvent, this::post);
  }
}
