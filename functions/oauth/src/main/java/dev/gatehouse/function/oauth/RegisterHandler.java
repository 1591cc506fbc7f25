package dev.gatehouse.function.oauth;

import dev.gatehouse.function.oauth.register.RegistrationEndpoint;
import dev.gatehouse.http.ProxyIntegration;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;
import jakarta.inject.Singleton;
import java.nio.charset.StandardCharsets;

/** Dynamic client registration (RFC 7591). */
public final class RegisterHandler extends FunctionHandler {
  public RegisterHandler() {
    this(Host.system());
  }

  public RegisterHandler(Host host) {
    super(host, Post.class, OAuthPriming.class);
  }

  @Singleton
  static final class Post extends OAuthFunction {
    private final RegistrationEndpoint endpoint;

    Post(ProxyIntegration integration, OAuthRequests requests, RegistrationEndpoint endpoint) {
      super(integration, requests, "client.register");
      this.endpoint = endpoint;
    }

    @Override
    Reply post(Request request) {
      String body =
          new String(request.body().bytes(Request.MAX_FORM_BYTES), StandardCharsets.UTF_8);
      return Reply.json(201, endpoint.register(request.anonymous(), body));
    }
  }
}
