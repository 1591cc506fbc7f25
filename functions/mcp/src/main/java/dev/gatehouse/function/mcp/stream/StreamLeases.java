package dev.gatehouse.function.mcp.stream;

import dev.gatehouse.input.Unavailable;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.store.Index;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Key;
import dev.gatehouse.store.Table;
import dev.gatehouse.store.Update;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The open streams of each subject, in one item with an attribute for each. A lease's value starts
 * with its expiry, so that of a function that died frees itself, and ends with a random part, so
 * that a write which the SDK repeats knows its own.
 */
@Singleton
final class StreamLeases {
  /** A lease that is held. */
  record Lease(Key key, String attribute, String value) {}

  private final Table table;
  private final Clock clock;

  StreamLeases(Table table, Clock clock) {
    this.table = table;
    this.clock = clock;
  }

  /** Empty if the subject holds its maximum. */
  Optional<Lease> acquire(String subject, int max, Duration life) {
    Key key = Key.of("STREAMS", subject);
    Instant now = clock.instant();
    String present = Index.sortable(now);
    Item held = table.get(key).orElse(Item.values());
    String value = Index.sortable(now.plus(life)) + "-" + Ids.random();
    Item values =
        Item.at(key)
            .with("lease", value)
            .with("now", present)
            .withTtl(now.plus(Duration.ofHours(1)));
    // From a random start, so that streams which begin together seldom want the same one.
    int start = ThreadLocalRandom.current().nextInt(max);
    for (int step = 0; step < max; step++) {
      String name = "s" + (start + step) % max;
      var take =
          new Update(
              "SET #%s = :lease, #ttl = :ttl, #v = :v".formatted(name),
              "attribute_not_exists(#%1$s) OR #%1$s < :now OR #%1$s = :lease".formatted(name),
              values);
      if ((!held.has(name) || held.text(name).compareTo(present) < 0)
          && table.update(key, take).isPresent()) {
        return Optional.of(new Lease(key, name, value));
      }
    }
    return Optional.empty();
  }

  void release(Lease lease) {
    String name = "#" + lease.attribute();
    try {
      table.update(
          lease.key(),
          new Update(
              "REMOVE " + name, name + " = :lease", Item.values().with("lease", lease.value())));
    } catch (Unavailable e) {
      // It expires by itself, and the call's response must still go out.
    }
  }
}
