<%-- One row of a list of facts, left out if there is no value. --%>
@param String name
@param String value
@if(value != null)
  <dt>${name}</dt>
  <dd>${dev.gatehouse.input.Names.printable(value)}</dd>
@endif
