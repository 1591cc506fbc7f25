package dev.gatehouse.function.panel.consent;

import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.RedirectUri;
import dev.gatehouse.oauth.grant.CodeChallenge;
import dev.gatehouse.policy.Scopes;
import org.jspecify.annotations.Nullable;

/** An authorization request that has passed every check, and waits for its user's decision. */
public final class AuthorizationRequest implements AuthorizationEndpoint.Outcome {
  private final Callback callback;
  private final CodeChallenge challenge;
  private final String resource;
  private final Scopes ticked;

  AuthorizationRequest(Callback callback, CodeChallenge challenge, String resource, Scopes ticked) {
    this.resource = resource;
    this.callback = callback;
    this.challenge = challenge;
    this.ticked = ticked;
  }

  public Client client() {
    return callback.client();
  }

  public RedirectUri redirect() {
    return callback.uri();
  }

  /** What the client asked for, or else the defaults. */
  public Scopes ticked() {
    return ticked;
  }

  String resource() {
    return resource;
  }

  /** The id of the one upstream that it is for, if it is not for all. */
  @Nullable String upstream() {
    return callback.issuer().upstreamOf(resource);
  }

  Callback callback() {
    return callback;
  }

  CodeChallenge challenge() {
    return challenge;
  }
}
