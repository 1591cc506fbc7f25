@import dev.gatehouse.function.panel.web.*
@param Frame frame
@param String view
@template.web.lone(frame = frame, title = "Sign in with a link", body = @`
  <div>
    <h1>Sign in with a link</h1>
    <p class="muted">Go on only if you made this link yourself. It works once, and signs you in for an hour.</p>
  </div>
  <form method="post" action="${frame.link(dev.gatehouse.user.SignInLinks.PATH)}">
    @template.web.csrf(frame)
    <input type="hidden" name="code" value="${view}">
    <button class="button primary full">Sign in</button>
  </form>
`)
