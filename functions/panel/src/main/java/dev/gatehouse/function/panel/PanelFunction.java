package dev.gatehouse.function.panel;

import dev.gatehouse.function.panel.web.Router;
import dev.gatehouse.http.ProxyIntegration;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import dev.gatehouse.lambda.HttpFunction;
import jakarta.inject.Singleton;

/** Hands each request to the router. No other origin may call. */
@Singleton
final class PanelFunction extends HttpFunction {
  private final Router router;

  PanelFunction(ProxyIntegration integration, Router router) {
    super(integration);
    this.router = router;
  }

  @Override
  public Reply handle(Request request) {
    return router.answer(request);
  }

  @Override
  public boolean crossOrigin() {
    return false;
  }

  @Override
  public Reply failure(Request request, int status, String message) {
    return router.failure(request, status, message);
  }
}
