@import dev.gatehouse.function.panel.web.*
@param Frame frame
@param SecondFactorPages.StatusView view
@template.web.shell(frame = frame, section = Section.ACCOUNT, title = "Second factor", intro = "It is on. You have " + Words.count(view.recoveryCodesLeft(), "recovery code") + " left.", body = @`
  @if(view.recoveryCodes() != null)
    <section class="card fresh stack tight slim" id="secret">
      <div>
        <h2>Keep these recovery codes</h2>
        <p class="muted">Each signs you in once without your phone. They are shown only now.</p>
      </div>
      @template.web.code(view.recoveryCodes().reveal(), "the recovery codes")
      <div><a class="button primary" href="${frame.link(view.next().path())}">Continue</a></div>
    </section>
  @endif
  <form class="card stack slim" method="post" action="${frame.link(Router.SECOND_FACTOR + "/remove")}">
    @template.web.csrf(frame)
    <div>
      <h2>${view.required() ? "Replace it" : "Turn it off"}</h2>
      <p class="muted">For a new phone or new recovery codes, remove it and set it up again.</p>
    </div>
    @template.totp.field("or a recovery code")
    <div><button class="button danger">Remove</button></div>
  </form>
`)
