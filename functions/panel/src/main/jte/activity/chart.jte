@import dev.gatehouse.function.panel.web.*
@param Frame frame
@param Filters filters
@param ActivityPages.Summary summary
!{Chart chart = summary.chart(); var bars = chart.bars(); String more = summary.coverage() == ActivityPages.Coverage.PARTIAL ? "+" : "";}
<section class="card stack tight chart" aria-label="Calls and denials over time">
  <div class="row apart">
    <dl class="totals">
      <div class="calls"><dt>Tool calls</dt><dd>${Words.number(chart.calls())}${more}</dd></div>
      <div class="denials"><dt>Denials</dt><dd>${Words.number(chart.denials())}${more}</dd></div>
    </dl>
    @if(chart.peak() == 0)
      <p class="hint">No calls or denials to chart.</p>
    @else
      <p class="hint">Each bar is ${When.span(chart.step())}. The highest is ${Words.number(chart.peak())}.</p>
    @endif
  </div>
  <div hidden="${chart.peak() == 0}">
    <svg role="img" aria-label="Bar chart. The list below has the same entries." viewBox="0 0 ${bars.size() * 10} ${Chart.HEIGHT}" preserveAspectRatio="none">
      @for(int i = 0; i < bars.size(); i++)
        !{Chart.Bar bar = bars.get(i); int calls = chart.height(bar.calls()); int denials = chart.height(bar.denials());}
        <g>
          <title>${When.minute(bar.start())} UTC: ${Words.count(bar.calls(), "call")}, ${Words.count(bar.denials(), "denial")}</title>
          <rect class="slot" x="${i * 10}" width="10" height="${Chart.HEIGHT}"/>
          <rect class="calls" x="${i * 10 + 1}" y="${Chart.HEIGHT - calls}" width="8" height="${calls}"/>
          <rect class="denials" x="${i * 10 + 1}" y="${Chart.HEIGHT - calls - denials}" width="8" height="${denials}"/>
        </g>
      @endfor
    </svg>
    <div class="axis"><span>${When.minute(chart.from())}</span><span>${When.minute(chart.to())} UTC</span></div>
  </div>
  @if(summary.coverage() != ActivityPages.Coverage.WHOLE)
    <p class="notice warn" id="cut">
      The chart is cut short, because it reads at most ${Words.number(summary.read())} entries.
      @if(more.isEmpty())
        It counts everything from ${When.minute(chart.from())} UTC on, and nothing earlier.
      @else
        There are more than that in its last minute alone.
      @endif
      @if(summary.read() == ActivityPages.DEEP)
        Set an earlier To date to see further back.
      @else
        <a href="${frame.link(filters.on(Section.ACTIVITY.path()), "deep", "1")}">Read up to ${Words.number(ActivityPages.DEEP)}</a>
      @endif
    </p>
  @endif
  @if(summary.skipped() > 0)
    <p class="hint">During floods, ${Words.count(summary.skipped(), "more refusal")} went unrecorded. The chart leaves them out.</p>
  @endif
</section>
