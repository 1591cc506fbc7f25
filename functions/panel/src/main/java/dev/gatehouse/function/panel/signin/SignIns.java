package dev.gatehouse.function.panel.signin;

import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.AuditTrail;
import dev.gatehouse.audit.Event;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.secret.TokenText;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Key;
import dev.gatehouse.store.Table;
import dev.gatehouse.user.PasswordCheck;
import dev.gatehouse.user.User;
import dev.gatehouse.user.UserStore;
import dev.gatehouse.user.Users;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * Sign-ins to the control panel. Each is an item under the hash of its cookie, and stands only
 * while the user's sign-in epoch is the one that it began in: a new password, disabling and loss of
 * panel access all end it without finding it.
 */
@Singleton
public final class SignIns {
  public static final Duration LIFETIME = Duration.ofHours(12);

  /** Ids: user. */
  private static final char COOKIE = 'b';

  /** What came of giving a password. */
  public sealed interface Outcome {}

  /** The browser is signed in. */
  public record Started(SignIn signIn) implements Outcome {}

  /** An unknown user, a wrong password or no access; which one is not told. */
  public record Refused() implements Outcome {}

  /** Too many failures; the password was not looked at. */
  public record Throttled(Duration retryAfter) implements Outcome {}

  private final Table table;
  private final PasswordCheck passwords;
  private final Users users;
  private final AuditTrail audit;
  private final Clock clock;

  public SignIns(Table table, PasswordCheck passwords, Users users, AuditTrail audit, Clock clock) {
    this.table = table;
    this.passwords = passwords;
    this.users = users;
    this.audit = audit;
    this.clock = clock;
  }

  public Outcome start(Actor anonymous, String email, Secret password) {
    PasswordCheck.Outcome checked = check(anonymous, email, password);
    if (!(checked instanceof PasswordCheck.Right right)) {
      return refusal(checked);
    }
    User user = right.user();
    Started started = open(user);
    audit.record(Event.success("signin.start", anonymous).about(user.id(), user.email().address()));
    return started;
  }

  /** Ends every sign-in of the user, and starts a new one for the browser that asked. */
  public Outcome changePassword(Actor actor, SignIn signIn, Secret current, Secret wanted) {
    User user = signIn.user();
    PasswordCheck.Outcome checked = check(actor, user.email().address(), current);
    return checked instanceof PasswordCheck.Right
        ? open(users.setPassword(actor, user.email(), wanted))
        : refusal(checked);
  }

  /** The sign-in that a cookie proves, from one consistent read of it and its user. */
  public Optional<SignIn> find(Secret cookie) {
    Optional<TokenText> text = TokenText.parse(cookie.reveal()).filter(t -> t.is(COOKIE, 1));
    if (text.isEmpty()) {
      return Optional.empty();
    }
    String userId = text.get().ids().get(0);
    Map<Key, Item> items = table.getAll(List.of(key(cookie), UserStore.key(userId)));
    Item item = items.get(key(cookie));
    if (item == null || !clock.instant().isBefore(item.time("expiresAt"))) {
      return Optional.empty();
    }
    return UserStore.among(items, userId)
        .filter(user -> user.maySignIn() && user.signInEpoch() == item.number("signInEpoch"))
        .map(user -> new SignIn(user, cookie));
  }

  public void end(Actor actor, SignIn signIn) {
    table.delete(key(signIn.cookie()));
    audit.record(Event.success("signin.end", actor));
  }

  private PasswordCheck.Outcome check(Actor actor, String email, Secret password) {
    PasswordCheck.Outcome outcome =
        passwords.check(email, password, Objects.requireNonNull(actor.ip()));
    if (outcome instanceof PasswordCheck.Wrong wrong) {
      audit.recordRefusal(
          wrong.event("signin.fail", actor).detail("Wrong credentials, or no access"));
    } else if (outcome instanceof PasswordCheck.Throttled throttled) {
      audit.recordRefusal(throttled.event(actor));
    }
    return outcome;
  }

  private Started open(User user) {
    Secret cookie = TokenText.mint(COOKIE, user.id()).whole();
    Instant end = clock.instant().plus(LIFETIME);
    table.add(
        Item.at(key(cookie))
            .with("signInEpoch", user.signInEpoch())
            .withTime("expiresAt", end)
            .withTtl(end));
    return new Started(new SignIn(user, cookie));
  }

  private static Outcome refusal(PasswordCheck.Outcome checked) {
    return checked instanceof PasswordCheck.Throttled throttled
        ? new Throttled(throttled.retryAfter())
        : new Refused();
  }

  private static Key key(Secret cookie) {
    return Key.of("SIGNIN", cookie.hash());
  }
}
