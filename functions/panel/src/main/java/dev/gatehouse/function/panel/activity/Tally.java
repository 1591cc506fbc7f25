package dev.gatehouse.function.panel.activity;

import dev.gatehouse.audit.AuditEntry;
import dev.gatehouse.audit.Event;
import dev.gatehouse.audit.Status;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What the Activity page keeps of a long read: its first entries whole, and the times of all. */
final class Tally implements Consumer<AuditEntry> {
  final List<AuditEntry> first = new ArrayList<>();

  /** Tool calls that ran. */
  final List<Instant> calls = new ArrayList<>();

  /** Denials of every kind. */
  final List<Instant> denials = new ArrayList<>();

  private final int kept;
  int entries;
  long skipped;
  Instant oldest = Instant.MAX;

  Tally(int kept) {
    this.kept = kept;
  }

  @Override
  public void accept(AuditEntry entry) {
    if (entries++ < kept) {
      first.add(entry);
    }
    skipped += entry.skipped();
    oldest = entry.time().isBefore(oldest) ? entry.time() : oldest;
    if (entry.status() == Status.DENIED) {
      denials.add(entry.time());
    } else if (entry.event().equals(Event.TOOL_CALL)) {
      calls.add(entry.time());
    }
  }
}
