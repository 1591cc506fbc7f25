@param dev.gatehouse.policy.Scopes scopes
@param boolean used = false
@param int most = Integer.MAX_VALUE
@if(scopes.isEmpty())
  <span class="muted">none yet</span>
@else
  <ul class="chips">
    @for(String scope : scopes.names().stream().limit(most).toList())
      <li><code class="${used ? "chip good" : "chip"}">${scope.equals("*") ? "* (all)" : scope}</code></li>
    @endfor
    @if(scopes.names().size() > most)
      <li class="muted small">and ${scopes.names().size() - most} more</li>
    @endif
  </ul>
@endif
