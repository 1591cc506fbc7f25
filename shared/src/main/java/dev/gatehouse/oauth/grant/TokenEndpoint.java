package dev.gatehouse.oauth.grant;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_CLIENT;
import static dev.gatehouse.oauth.OAuthError.Code.INVALID_GRANT;
import static dev.gatehouse.oauth.OAuthError.Code.INVALID_SCOPE;
import static dev.gatehouse.oauth.OAuthError.Code.UNSUPPORTED_GRANT_TYPE;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.audit.AuditTrail;
import dev.gatehouse.audit.Status;
import dev.gatehouse.oauth.ClientRequest;
import dev.gatehouse.oauth.OAuthError;
import dev.gatehouse.oauth.Throttle;
import dev.gatehouse.oauth.client.ClientAuthentication;
import dev.gatehouse.oauth.client.ClientAuthentication.Proven;
import dev.gatehouse.problem.Unavailable;
import dev.gatehouse.scope.Scopes;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.secret.TokenText;
import dev.gatehouse.settings.Settings;
import java.time.Clock;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Redeems codes and rotates refresh tokens (RFC 6749 §4.1.3, §6). */
public final class TokenEndpoint {
  private static final int ROUNDS = 10;
  private static final Predicate<String> SCOPE_NAME =
      Pattern.compile("\\*|[a-z0-9_-]+:(read|write)").asMatchPredicate();

  /** One request. Its salt marks what it wrote, should the store's reply be lost. */
  private record Attempt(
      ClientRequest request, Proven caller, Secret seed, String salt, Instant now) {}

  private final ClientAuthentication clients;
  private final GrantStore grants;
  private final Issuance issuance;
  private final Throttle throttle;
  private final AuditTrail audit;
  private final Clock clock;

  public TokenEndpoint(
      ClientAuthentication clients,
      GrantStore grants,
      Settings settings,
      Throttle throttle,
      AuditTrail audit,
      Clock clock) {
    this.clients = clients;
    this.grants = grants;
    this.issuance = new Issuance(settings);
    this.throttle = throttle;
    this.audit = audit;
    this.clock = clock;
  }

  public ObjectNode answer(ClientRequest request) {
    return switch (request.form().required("grant_type")) {
      case "authorization_code" -> {
        Attempt attempt = attempt(request, Ids.secret());
        yield settle(attempt, "code", StoredGrant.CODE, grant -> redeem(attempt, grant));
      }
      case "refresh_token" -> {
        Attempt attempt = attempt(request, new Secret(request.form().required("refresh_token")));
        yield settle(
            attempt, "refresh_token", StoredGrant.REFRESH, grant -> rotate(attempt, grant));
      }
      default ->
          throw UNSUPPORTED_GRANT_TYPE.because(
              "grant_type must be authorization_code or refresh_token.");
    };
  }

  /** Only a request that could have redeemed the code counts as a replay of it. */
  private StoredGrant redeem(Attempt attempt, StoredGrant grant) {
    // OAuth 2.1 clients leave it out, since PKCE binds the code.
    String redirectUri = attempt.request.form().optional("redirect_uri");
    if (redirectUri != null && !redirectUri.equals(grant.redirectUri())) {
      throw INVALID_GRANT.because("redirect_uri differs from that of the authorization request.");
    }
    grant.challenge().verify(attempt.request.form().required("code_verifier"));
    if (grant.hasSalt(attempt.salt)) {
      return grant;
    }
    if (grant.generation() > 0) {
      checkMethod(attempt, grant);
      throw endForReuse(attempt, grant, "The code was already used");
    }
    if (grant.token().expired(attempt.now)) {
      throw INVALID_GRANT.because("The code has expired. Authorize again.");
    }
    return next(attempt, grant, Scopes.ALL);
  }

  private StoredGrant rotate(Attempt attempt, StoredGrant grant) {
    checkMethod(attempt, grant);
    if (grant.token().expired(attempt.now)) {
      throw INVALID_GRANT.because("The refresh_token has expired. Authorize again.");
    }
    if (grant.isCurrentRefresh(attempt.seed)) {
      return next(attempt, grant, askedScopes(attempt, grant)).awaitingDelivery();
    }
    if (grant.grewFrom(attempt.seed)
        && (grant.undelivered() || issuance.inGrace(grant, attempt.now))) {
      return grant;
    }
    throw endForReuse(attempt, grant, "The refresh_token was already replaced");
  }

  /**
   * Reads the grant, applies the rule and writes the result, until no other write comes between.
   */
  private ObjectNode settle(
      Attempt attempt, String parameter, char kind, Function<StoredGrant, StoredGrant> rule) {
    for (int round = 0; round < ROUNDS; round++) {
      StoredGrant before = presented(attempt, parameter, kind);
      StoredGrant after = rule.apply(before);
      if (round == 0) {
        throttle.tokenRequest(attempt.request.actor(), before.token().id());
      }
      Optional<StoredGrant> stored =
          after.generation() == before.generation()
              ? Optional.of(before)
              : grants.advance(before, after);
      if (stored.isPresent() && grants.deliver(stored.get(), attempt.salt, attempt.now)) {
        audit.record(
            after
                .token()
                .event(
                    kind == StoredGrant.CODE ? "oauth.grant" : "oauth.refresh",
                    Status.SUCCESS,
                    attempt.request.actor())
                .detail(after.hasSalt(attempt.salt) ? null : "A repeat, given the same tokens"));
        return Issuance.reply(after, attempt.seed, attempt.now);
      }
    }
    throw new Unavailable("Too many changes to one grant at once");
  }

  private StoredGrant presented(Attempt attempt, String parameter, char kind) {
    StoredGrant grant =
        TokenText.parse(attempt.request.form().required(parameter))
            .filter(text -> text.kind() == kind)
            .flatMap(grants::issuerOf)
            .orElseThrow(
                () ->
                    INVALID_GRANT.because(
                        "The " + parameter + " is unknown, expired or revoked. Authorize again."));
    if (!grant.grant().clientRef().equals(attempt.caller.client().ref())) {
      throw INVALID_GRANT.because("The " + parameter + " was issued to another client.");
    }
    if (!grant.grant().resource().equals(attempt.request.issuer().resource())) {
      throw INVALID_GRANT.because(
          "The " + parameter + " was issued for " + grant.grant().resource() + ".");
    }
    return grant;
  }

  private Attempt attempt(ClientRequest request, Secret seed) {
    Proven caller =
        clients
            .authenticate(request)
            .orElseThrow(() -> INVALID_CLIENT.because("The parameter client_id is missing."));
    request.issuer().checkResource(request.form().optional("resource"));
    return new Attempt(request, caller, seed, Ids.secret().reveal(), clock.instant());
  }

  private StoredGrant next(Attempt attempt, StoredGrant grant, Scopes accessScopes) {
    return grant.next(
        attempt.seed,
        attempt.salt,
        attempt.caller.method(),
        issuance.terms(grant, accessScopes, attempt.now));
  }

  private OAuthError endForReuse(Attempt attempt, StoredGrant grant, String what) {
    audit.record(
        grant.token().event("oauth.reuse", Status.DENIED, attempt.request.actor()).detail(what));
    grants.end(grant);
    return INVALID_GRANT.because(what + ", so the grant is revoked. Authorize again.");
  }

  private static void checkMethod(Attempt attempt, StoredGrant grant) {
    if (grant.method() != attempt.caller.method()) {
      throw INVALID_CLIENT.because(
          "For this grant the client must send "
              + grant.method().proof()
              + ", as it did at first.");
    }
  }

  /** A name that cannot be a scope here, such as {@code offline_access}, is passed over. */
  private static Scopes askedScopes(Attempt attempt, StoredGrant grant) {
    String list = Objects.requireNonNullElse(attempt.request.form().optional("scope"), "");
    Scopes asked = Scopes.of(Scopes.parse(list).names().stream().filter(SCOPE_NAME).toList());
    if (!grant.token().scopes().allowsAll(asked)) {
      throw INVALID_SCOPE.because(
          "A refresh cannot add a scope. This grant has: " + grant.token().scopes());
    }
    return asked.isEmpty() ? Scopes.ALL : asked;
  }
}
