@param String text
@for(VisibleText.Run run : VisibleText.runs(text))@if(run.spelledOut())<mark>${run.text()}</mark>@else${run.text()}@endif@endfor