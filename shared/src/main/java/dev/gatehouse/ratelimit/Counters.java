package dev.gatehouse.ratelimit;

import dev.gatehouse.input.Unavailable;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Key;
import dev.gatehouse.store.Table;
import dev.gatehouse.store.Update;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;

/** Counts that are exact across instances: each step is one conditional write on one item. */
@Singleton
public final class Counters {
  private static final int ROUNDS = 3;

  private final Table table;
  private final Clock clock;

  public Counters(Table table, Clock clock) {
    this.table = table;
    this.clock = clock;
  }

  /** Counts a hit, past the maximum too. One round trip, unless it opens a window. */
  public Window hit(Counter counter) {
    for (int round = 0; round < ROUNDS; round++) {
      Optional<Window> window = add(counter, "#endsAt > :now").or(() -> open(counter));
      if (window.isPresent()) {
        return window.get();
      }
    }
    throw new Unavailable("A counter would not settle");
  }

  /** Counts a hit only if that stays within the maximum. Follow it with {@link #settle}. */
  public Optional<Window> reserve(Counter counter) {
    return add(counter, "#endsAt > :now AND #hits < :max").or(() -> open(counter));
  }

  /** Keeps a reserved hit as a failure, or gives it back. */
  public void settle(Counter counter, Window window, boolean failed) {
    Item values = Item.values().with("step", failed ? 1 : -1).withTime("endsAt", window.endsAt());
    table.update(
        counter.key(),
        new Update(
            failed ? "ADD #failures :step" : "ADD #hits :step", "#endsAt = :endsAt", values));
  }

  /** The counter's open window, among items already read. */
  public Optional<Window> among(Map<Key, Item> items, Counter counter) {
    return Optional.ofNullable(items.get(counter.key())).flatMap(this::ifOpen);
  }

  private Optional<Window> add(Counter counter, String condition) {
    Item values =
        Item.values().with("one", 1).with("max", counter.max()).withTime("now", clock.instant());
    return table
        .update(counter.key(), new Update("ADD #hits :one", condition, values))
        .map(Counters::window);
  }

  private Optional<Window> open(Counter counter) {
    Instant now = clock.instant();
    Instant end = now.plus(counter.span());
    Item values =
        Item.at(counter.key())
            .with("one", 1)
            .withTime("now", now)
            .withTime("end", end)
            .withTtl(end);
    var update =
        new Update(
            "SET #hits = :one, #endsAt = :end, #ttl = :ttl, #v = :v REMOVE #failures",
            "attribute_not_exists(#endsAt) OR #endsAt <= :now",
            values);
    return table.update(counter.key(), update).map(Counters::window);
  }

  private Optional<Window> ifOpen(Item item) {
    return Optional.of(window(item)).filter(window -> window.endsAt().isAfter(clock.instant()));
  }

  private static Window window(Item item) {
    return new Window(item.number("hits"), item.number("failures"), item.time("endsAt"));
  }
}
