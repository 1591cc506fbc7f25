@import dev.gatehouse.function.panel.web.*
@param Frame frame
@param dev.gatehouse.user.User view
@template.web.lone(frame = frame, title = "Sign out", body = @`
  <div>
    <h1>Sign out</h1>
    <p class="muted">You are signed in as ${view.email().address()}.</p>
  </div>
  <form method="post" action="${frame.link("/cp/logout")}">
    @template.web.csrf(frame)
    <button class="button primary full">Sign out</button>
  </form>
`)
