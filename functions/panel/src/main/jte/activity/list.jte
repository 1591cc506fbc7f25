@import dev.gatehouse.settings.Setting
@import dev.gatehouse.audit.AuditEntry
@import dev.gatehouse.audit.Status
@import dev.gatehouse.function.panel.web.*
@import dev.gatehouse.input.Names
@param Frame frame
@param ActivityPages.View view
!{Filters filters = view.filters(); String kept = When.span(view.settings().get(Setting.AUDIT_RETENTION_DAYS));}
@template.web.shell(frame = frame, section = Section.ACTIVITY, intro = (frame.admin() ? "Everyone's" : "Your") + " calls, sign-ins and changes, kept for " + kept + ".", actions = @`
  <a class="button" href="${frame.link(filters.on(ActivityPages.EXPORT))}">Export CSV</a>
`, body = @`
  @if(!view.settings().get(Setting.AUDIT_LOGGING))
    <p class="notice warn">Audit logging is switched off (GATEHOUSE_AUDIT_LOGGING), so nothing new is recorded.</p>
  @endif
  @if(view.summary() != null)
    @template.activity.chart(frame, filters, view.summary())
  @endif
  <section class="card flush">
    <header>
      <details class="disclosure" open="${filters.any()}">
        <summary>Filters</summary>
        <form class="filters" action="${frame.link(Section.ACTIVITY.path())}">
          @if(frame.admin())
            @template.activity.input(filters = filters, name = "user", label = "User", placeholder = "Email")
          @endif
          @template.activity.input(filters = filters, name = "token", label = "Token", placeholder = "Name or id")
          @template.activity.input(filters = filters, name = "tool", label = "Tool", placeholder = "Name")
          @if(!view.upstreams().isEmpty())@template.activity.select(filters, "upstream", "Upstream", view.upstreams())@endif
          @template.activity.select(filters, "event", "Event", Filters.EVENTS)
          @template.activity.select(filters, "status", "Status", Filters.STATUSES)
          @template.activity.select(filters, "period", "Period", Filters.PERIODS)
          @template.activity.input(filters = filters, name = "since", label = "From", date = true)
          @template.activity.input(filters = filters, name = "until", label = "To", date = true)
          <div class="row">
            <button class="button primary">Apply</button>
            @if(filters.any())<a class="button" href="${frame.link(Section.ACTIVITY.path())}">Clear</a>@endif
          </div>
        </form>
      </details>
    </header>
    @if(!view.page().items().isEmpty())
      <table class="paired">
        <thead><tr><th>Event</th><th>Status</th><th>${frame.admin() ? "Who" : "From"}</th><th class="end">Took</th><th class="end">Time (UTC)</th></tr></thead>
        <tbody>
          @for(AuditEntry entry : view.page().items())
            !{String via = entry.tokenName() != null ? entry.tokenName() : entry.client() != null ? entry.client() : entry.ip() != null ? entry.ip() : entry.actor() != null ? entry.actor() : "command line";}
            <tr>
              <th scope="row">
                <a href="${frame.link(Section.ACTIVITY.path(entry.id()))}">${Titles.of(entry)}</a>
                @if(entry.detail() != null && entry.status() != Status.SUCCESS)<span class="sub">${Names.printable(entry.detail())}</span>@endif
              </th>
              <td>@template.activity.status(entry.status())</td>
              <td class="text">@if(frame.admin() && entry.user() != null)${entry.user()} @endif<span class="sub">${Names.printable(via)}</span></td>
              <td class="end minor nowrap muted">@if(entry.durationMs() != null)${Words.number(entry.durationMs())} ms@endif</td>
              <td class="end nowrap muted"><time datetime="${entry.time().toString()}">${When.second(entry.time())}</time></td>
            </tr>
          @endfor
        </tbody>
      </table>
    @elseif(view.page().next() != null)
      @template.web.empty(icon = "activity", title = "No match so far", body = @`
        <p>Each page looks through a limited number of entries. The next page goes on from here.</p>
      `)
    @elseif(filters.any() || !view.first())
      @template.web.empty(icon = "activity", title = "Nothing matches", body = @`
        <p>Try a longer period or fewer filters. Names must be given in full.</p>
      `)
    @else
      @template.web.empty(icon = "activity", title = "No activity yet", body = @`
        <p>Tool calls appear here as soon as a client makes them.</p>
        <a class="button" href="${frame.link(Section.CONNECT.path())}">Connect a client</a>
      `)
    @endif
    @template.web.pager(frame, filters.on(Section.ACTIVITY.path()), view.first(), view.page().next())
  </section>
`)
