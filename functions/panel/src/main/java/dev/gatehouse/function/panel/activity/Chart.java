package dev.gatehouse.function.panel.activity;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Tool calls and denials from one time to another, counted in equal steps. */
record Chart(List<Bar> bars, Duration step, Instant to) {
  static final int HEIGHT = 1000;
  private static final int MOST_BARS = 96;
  private static final List<Duration> STEPS =
      Stream.of(1, 5, 15, 60, 180, 360, 720, 1440).map(Duration::ofMinutes).toList();

  record Bar(Instant start, int calls, int denials) {}

  /** It has no bar for any time before {@code from}, and leaves out what happened then. */
  static Chart of(Tally tally, Instant from, Instant to) {
    Duration step = step(Duration.between(from, to));
    long last = index(to, step);
    long first = Math.min(index(from, step), last);
    int[] calls = count(tally.calls, from, step, first, last);
    int[] denials = count(tally.denials, from, step, first, last);
    List<Bar> bars = new ArrayList<>();
    for (int i = 0; i < calls.length; i++) {
      Instant start = i == 0 ? from : Instant.EPOCH.plus(step.multipliedBy(first + i));
      bars.add(new Bar(start, calls[i], denials[i]));
    }
    return new Chart(bars, step, to);
  }

  /** The start of the first bar that begins after this time. */
  static Instant nextBar(Instant time, Instant to) {
    Duration step = step(Duration.between(time, to));
    return Instant.EPOCH.plus(step.multipliedBy(index(time, step) + 1));
  }

  Instant from() {
    return bars.get(0).start();
  }

  int calls() {
    return bars.stream().mapToInt(Bar::calls).sum();
  }

  int denials() {
    return bars.stream().mapToInt(Bar::denials).sum();
  }

  int peak() {
    return bars.stream().mapToInt(bar -> bar.calls() + bar.denials()).max().orElse(0);
  }

  /** A count in the drawing's units, rounded up so that one among thousands still shows. */
  int height(int count) {
    return count == 0 ? 0 : Math.max(HEIGHT / 100, (HEIGHT - HEIGHT / 100) * count / peak());
  }

  private static int[] count(
      List<Instant> times, Instant from, Duration step, long first, long last) {
    int[] counts = new int[(int) (last - first + 1)];
    for (Instant time : times) {
      if (!time.isBefore(from)) {
        // Another instance's clock may run a little ahead of this one's.
        counts[(int) (Math.min(last, index(time, step)) - first)]++;
      }
    }
    return counts;
  }

  private static Duration step(Duration span) {
    return STEPS.stream()
        .filter(step -> span.dividedBy(step) < MOST_BARS)
        .findFirst()
        .orElse(Duration.ofDays(span.toDays() / MOST_BARS + 1));
  }

  private static long index(Instant time, Duration step) {
    return Math.floorDiv(time.getEpochSecond(), step.toSeconds());
  }
}
