@param Frame frame
@param java.time.Instant time
<%-- On one line, since a sentence may end right after it. --%>
@if(time == null)<span class="muted">never</span>@else<time class="nowrap" datetime="${time.toString()}" title="${When.full(time)}">${When.relative(time, frame.now())}</time>@endif