@param String chosen
<fieldset>
  <legend>Access</legend>
  <div class="choices">
    @for(PanelAccess role : PanelAccess.values())
      @template.web.choice("role", role.value(), chosen, role.label, role.meaning)
    @endfor
  </div>
</fieldset>
