@import dev.gatehouse.function.panel.web.*
@param Frame frame
@param SecondFactorPages.EnrolView view
@template.web.shell(frame = frame, section = Section.ACCOUNT, title = "Set up a second factor", intro = view.required() ? "An admin requires this before you go on." : "Signing in will take a code as well as your password.", body = @`
  <form class="card stack slim" method="post" action="${frame.link(Router.SECOND_FACTOR)}">
    @template.web.csrf(frame)
    <input type="hidden" name="next" value="${view.next().path()}">
    <p>Scan this with an authenticator app, or type the key into it.</p>
    <svg id="qr" width="228" height="228" viewBox="0 0 ${view.image().size()} ${view.image().size()}" role="img" aria-label="QR code of the key below" shape-rendering="crispEdges">
      <rect width="100%" height="100%" fill="#fff"/>
      <path d="${view.image().path()}" fill="#000"/>
    </svg>
    <div id="seed">@template.web.code(view.seed().reveal(), "the key")</div>
    @template.totp.field("the six digits that the app then shows")
    <div class="field">
      <label for="current">Your password</label>
      <input id="current" name="current" type="password" autocomplete="current-password" required>
    </div>
    <p class="hint">Your password then stops working as Basic credentials. Tokens go on working.</p>
    <div><button class="button primary">Turn on</button></div>
  </form>
`)
