@param Frame frame
@param java.time.Instant time
@if(time == null)
<span class="muted">never</span>
@else
<time class="nowrap" datetime="${time.toString()}" title="${When.full(time)}">${When.relative(time, frame.now())}</time>
@endif