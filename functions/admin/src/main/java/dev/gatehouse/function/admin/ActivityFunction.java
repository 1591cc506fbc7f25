package dev.gatehouse.function.admin;

import dev.gatehouse.audit.Activity;
import dev.gatehouse.audit.ActivityFilter;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.AuditEntry;
import dev.gatehouse.audit.Log;
import dev.gatehouse.audit.Status;
import dev.gatehouse.input.Times;
import dev.gatehouse.user.Email;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The actions of {@link ActivityHandler}. */
@Singleton
final class ActivityFunction extends AdminFunction {

  record Query(
      @Nullable String user,
      @Nullable String token,
      @Nullable String tool,
      @Nullable String upstream,
      @Nullable String status,
      @Nullable String event,
      @Nullable String since,
      @Nullable String until,
      @Nullable Integer limit,
      @Nullable String cursor) {}

  private final Activity activity;
  private final Clock clock;

  ActivityFunction(Log log, Activity activity, Clock clock) {
    super(log);
    this.activity = activity;
    this.clock = clock;
  }

  @Override
  Map<String, Action<?>> actions() {
    return Map.of("list", new Action<>(Query.class, this::list));
  }

  private Record list(Query query, Actor actor) {
    Instant now = clock.instant();
    var filter =
        new ActivityFilter(
            query.user() == null ? null : Email.of(query.user()).address(),
            query.token(),
            query.tool(),
            query.status() == null ? null : Status.parse(query.status()),
            query.event(),
            query.since() == null ? null : Times.since(query.since(), now),
            query.until() == null ? null : Times.until(query.until(), now),
            query.upstream());
    return activity
        .list(actor, filter, Paging.limit(query.limit()), query.cursor())
        .map(AuditEntry::summary);
  }
}
