@import dev.gatehouse.policy.Domain
@import dev.gatehouse.input.Names
@param TokenForm form
<div class="field">
  <label for="name">Name</label>
  <input id="name" name="name" value="${form.name()}" maxlength="${Names.MAX_LENGTH}" placeholder="Where it is used, such as Cursor on my laptop" autocomplete="off" required>
</div>
@if(form.offered().allows("*"))
  <fieldset>
    <legend>Access</legend>
    <div class="choices">
      @template.web.choice("preset", "read", form.preset(), "Read only", "Can look, but not change.")
      @template.web.choice("preset", "full", form.preset(), "Full access", "Every scope, now and later.")
      @template.web.choice("preset", "custom", form.preset(), "Custom", "Only the scopes that you tick.")
    </div>
  </fieldset>
@endif
<fieldset class="when-custom">
  <legend>Scopes <span class="hint">write does not include read</span></legend>
  @if(form.offered().isEmpty())<p class="notice warn">You have no role that allows any scope. Ask an admin for one.</p>@endif
  <div class="scopes">
    @for(Domain domain : form.domains())
      @if(form.offered().allows(domain.readScope()) || form.offered().allows(domain.writeScope()))
        <div>
          <div><strong>${domain.name()}</strong> <span class="hint">${domain.description()}</span></div>
          @template.tokens.box(form, domain.readScope(), "Read", domain.name())
          @template.tokens.box(form, domain.writeScope(), "Write", domain.name())
        </div>
      @endif
    @endfor
  </div>
</fieldset>
@if(!form.expiries().isEmpty())
  <div class="columns">
    <div class="field">
      <label for="expires">Expires</label>
      <select id="expires" name="expires">
        @for(var expiry : form.expiries().entrySet())
          <%-- jte drops an empty attribute, and an option without a value would send its label. --%>
          <option value="${expiry.getKey().isEmpty() ? " " : expiry.getKey()}" selected="${expiry.getKey().equals(form.expires())}">${expiry.getValue()}</option>
        @endfor
      </select>
    </div>
    <div class="field when-date">
      <label for="date">Date <span class="hint">valid to the end of that day, UTC</span></label>
      <input id="date" name="date" type="date" value="${form.date()}">
    </div>
  </div>
@endif
