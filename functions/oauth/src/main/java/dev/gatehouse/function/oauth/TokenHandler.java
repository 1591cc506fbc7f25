package dev.gatehouse.function.oauth;

import dev.gatehouse.function.oauth.token.TokenEndpoint;
import dev.gatehouse.http.ProxyIntegration;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;
import jakarta.inject.Singleton;

/** The token endpoint (RFC 6749 §3.2). */
public final class TokenHandler extends FunctionHandler {
  public TokenHandler() {
    this(Host.system());
  }

  public TokenHandler(Host host) {
    super(host, Post.class, OAuthPriming.class);
  }

  @Singleton
  static final class Post extends OAuthFunction {
    private final TokenEndpoint endpoint;

    Post(ProxyIntegration integration, OAuthRequests requests, TokenEndpoint endpoint) {
      super(integration, requests, "oauth.token");
      this.endpoint = endpoint;
    }

    @Override
    Reply post(Request request) {
      return Reply.json(200, endpoint.answer(OAuthRequests.form(request)));
    }
  }
}
