package dev.gatehouse.auth;

import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.Event;
import dev.gatehouse.audit.Status;
import dev.gatehouse.input.Network;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.token.Grant;
import dev.gatehouse.token.Token;
import dev.gatehouse.user.User;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling the MCP endpoint, as the authorizer found.
 *
 * @param credential {@code token}, {@code oauth} or {@code basic}
 * @param usedScopes those already noted as used, so that only a new one costs a write
 */
public record Caller(
    String userId,
    String email,
    String credential,
    @Nullable String tokenId,
    @Nullable String tokenName,
    @Nullable String clientId,
    @Nullable String clientName,
    Scopes scopes,
    Scopes usedScopes) {

  static Caller withPassword(User user) {
    return new Caller(
        user.id(),
        user.email().address(),
        "basic",
        null,
        null,
        null,
        null,
        Scopes.ALL,
        Scopes.NONE);
  }

  static Caller with(Token token) {
    Grant grant = token.grant();
    return new Caller(
        token.userId(),
        token.userEmail(),
        grant == null ? "token" : "oauth",
        token.id(),
        token.name(),
        grant == null ? null : grant.clientId(),
        grant == null ? null : grant.clientName(),
        token.bearerScopes(),
        token.usage().usedScopes());
  }

  /** Never an admin: through MCP everyone reaches only their own records. Null IP is the CLI. */
  public Actor actor(@Nullable String ip, String correlationId) {
    return new Actor(userId, email, false, ip, correlationId);
  }

  /** An event that names this caller's user, token and client. */
  public Event event(String kind, Status status, Actor actor) {
    return Event.of(kind, status, actor).token(tokenId, tokenName).client(clientName);
  }

  /** What the rate limit counts: the token or grant, or for Basic the network. */
  public String rateSubject(String ip) {
    return tokenId == null ? "basic#" + Network.of(ip) : "token#" + tokenId;
  }
}
