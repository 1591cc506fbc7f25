@param String hint
@param boolean autofocus = false
<div class="field">
  <label for="code">Code <span class="hint">${hint}</span></label>
  <input id="code" name="code" autocomplete="one-time-code" autocapitalize="none" spellcheck="false" maxlength="40" required autofocus="${autofocus}">
</div>
