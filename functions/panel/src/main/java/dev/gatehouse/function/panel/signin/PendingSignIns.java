package dev.gatehouse.function.panel.signin;

import dev.gatehouse.secret.Secret;
import dev.gatehouse.secret.TokenText;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Key;
import dev.gatehouse.store.Table;
import dev.gatehouse.user.User;
import dev.gatehouse.user.UserStore;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Sign-ins whose password was right, and that wait for a second factor. */
@Singleton
public record PendingSignIns(Table table, Clock clock) {
  public static final String PATH = "/cp/login/code";
  private static final Duration LIFETIME = Duration.ofMinutes(10);

  /** Ids: user. */
  private static final char COOKIE = 'w';

  public Secret begin(User user) {
    Secret cookie = TokenText.mint(COOKIE, user.id()).whole();
    Instant end = clock.instant().plus(LIFETIME);
    table.add(
        Item.at(key(cookie))
            .with("signInEpoch", user.signInEpoch())
            .withTime("expiresAt", end)
            .withTtl(end));
    return cookie;
  }

  public Optional<User> find(Secret cookie) {
    return TokenText.parse(cookie.reveal())
        .filter(text -> text.is(COOKIE, 1))
        .flatMap(
            text -> UserStore.ofLiveItem(table, key(cookie), text.ids().get(0), clock.instant()))
        .map(UserStore.Holder::user);
  }

  public void end(Secret cookie) {
    table.delete(key(cookie));
  }

  private static Key key(Secret cookie) {
    return Key.of("PENDINGSIGNIN", cookie.hash());
  }
}
