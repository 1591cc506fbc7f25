package dev.gatehouse.function.oauth;

import dev.gatehouse.function.oauth.revoke.RevocationEndpoint;
import dev.gatehouse.http.ProxyIntegration;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import dev.gatehouse.json.Json;
import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;
import jakarta.inject.Singleton;

/** Token revocation (RFC 7009). */
public final class RevokeHandler extends FunctionHandler {
  public RevokeHandler() {
    this(Host.system());
  }

  public RevokeHandler(Host host) {
    super(host, Post.class, OAuthPriming.class);
  }

  @Singleton
  static final class Post extends OAuthFunction {
    private final RevocationEndpoint endpoint;

    Post(ProxyIntegration integration, OAuthRequests requests, RevocationEndpoint endpoint) {
      super(integration, requests, "oauth.revoke");
      this.endpoint = endpoint;
    }

    @Override
    Reply post(Request request) {
      endpoint.revoke(OAuthRequests.form(request));
      return Reply.json(200, Json.object());
    }
  }
}
