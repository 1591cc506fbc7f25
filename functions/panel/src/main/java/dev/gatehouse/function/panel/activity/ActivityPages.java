package dev.gatehouse.function.panel.activity;

import dev.gatehouse.audit.Activity;
import dev.gatehouse.audit.ActivityFilter;
import dev.gatehouse.audit.AuditEntry;
import dev.gatehouse.function.panel.web.NotFound;
import dev.gatehouse.function.panel.web.PageRequest;
import dev.gatehouse.function.panel.web.Pages;
import dev.gatehouse.function.panel.web.Router;
import dev.gatehouse.function.panel.web.Router.Access;
import dev.gatehouse.function.panel.web.Section;
import dev.gatehouse.http.Reply;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.json.Json;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.store.Page;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The audit trail: a chart and a list, one entry, and the export. */
@Singleton
final class ActivityPages implements Pages {
  static final String EXPORT = Section.ACTIVITY.path("export");
  static final int DEEP = 5000;
  private static final int PAGE = 50;

  /** One read serves the chart and the first page, and is short so that the page is quick. */
  private static final int CHARTED = 400;

  /** Lambda's limit on a reply is 6 MB, counted after JSON escaping. */
  private static final int MAX_EXPORT_BYTES = 4_000_000;

  /**
   * The chart, and how much of the trail is in it.
   *
   * @param cutAt where reading stopped short of the end; null if it did not
   * @param skipped refusals that were counted but not stored
   */
  record Summary(Chart chart, int entries, @Nullable Instant cutAt, boolean deep, long skipped) {}

  record View(
      Filters filters,
      Settings settings,
      Page<AuditEntry> page,
      boolean first,
      @Nullable Summary summary) {}

  private final Activity activity;
  private final Settings settings;
  private final Clock clock;

  ActivityPages(Activity activity, Settings settings, Clock clock) {
    this.activity = activity;
    this.settings = settings;
    this.clock = clock;
  }

  @Override
  public void addTo(Router router) {
    router.get(Section.ACTIVITY.path(), Access.SIGNED_IN, this::list);
    router.get(EXPORT, Access.SIGNED_IN, this::export);
    router.get(Section.ACTIVITY.path("{id}"), Access.SIGNED_IN, this::entry);
  }

  private Reply list(PageRequest request) {
    Filters filters = Filters.from(request);
    try {
      return request.page("activity/list", read(request, filters));
    } catch (Refusal refusal) {
      View nothing = new View(filters, settings, new Page<>(List.of(), null), true, null);
      return request.refused("activity/list", nothing, refusal.getMessage());
    }
  }

  private View read(PageRequest request, Filters filters) {
    Instant now = clock.instant();
    ActivityFilter filter = filters.parse(now);
    String cursor = request.query("cursor");
    boolean deep = request.query("deep") != null;
    int limit = cursor != null ? PAGE : deep ? DEEP : CHARTED;
    Page<AuditEntry> read = activity.list(request.actor(), filter, limit, cursor);
    List<AuditEntry> entries = read.items();
    Page<AuditEntry> page =
        entries.size() <= PAGE
            ? read
            : new Page<>(entries.subList(0, PAGE), entries.get(PAGE - 1).id());
    Summary summary =
        cursor == null && !entries.isEmpty() ? summarise(read, filter, now, deep) : null;
    return new View(filters, settings, page, cursor == null, summary);
  }

  private static Summary summarise(
      Page<AuditEntry> read, ActivityFilter filter, Instant now, boolean deep) {
    List<AuditEntry> entries = read.items();
    Instant oldest = entries.get(entries.size() - 1).time();
    boolean cut = read.next() != null;
    Instant from =
        cut || filter.since() == null || oldest.isBefore(filter.since()) ? oldest : filter.since();
    Instant to = filter.until() == null || filter.until().isAfter(now) ? now : filter.until();
    long skipped = entries.stream().mapToLong(AuditEntry::skipped).sum();
    return new Summary(
        Chart.of(entries, from, to), entries.size(), cut ? oldest : null, deep, skipped);
  }

  private Reply entry(PageRequest request) {
    AuditEntry entry =
        activity.find(request.actor(), request.id()).orElseThrow(() -> new NotFound("entry"));
    return request.page("activity/entry", entry);
  }

  private Reply export(PageRequest request) {
    Filters filters = Filters.from(request);
    ActivityFilter filter = filters.parse(clock.instant());
    Page<AuditEntry> page = activity.list(request.actor(), filter, DEEP, request.query("cursor"));
    StringBuilder csv = new StringBuilder(Csv.header());
    String next = page.next();
    int bytes = 0;
    for (AuditEntry entry : page.items()) {
      String row = Csv.row(entry);
      csv.append(row);
      bytes += Json.bytes(Json.array(List.of(row))).length;
      if (bytes > MAX_EXPORT_BYTES) {
        next = entry.id();
        break;
      }
    }
    if (next != null) {
      csv.append(
          Csv.cutShort(
              request.http().baseUrl().origin()
                  + request.frame().link(filters.on(EXPORT), "cursor", next)));
    }
    return Reply.of(200, "text/csv; charset=utf-8", csv.toString())
        .header(
            "Content-Disposition",
            "attachment; filename=\"gatehouse-activity" + (next == null ? "" : "-part") + ".csv\"");
  }
}
