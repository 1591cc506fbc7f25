@import dev.gatehouse.function.panel.web.*
@import dev.gatehouse.user.Password
@param Frame frame
@param dev.gatehouse.user.User view
@template.web.shell(frame = frame, section = Section.ACCOUNT, intro = "Signed in as " + view.email() + (view.admin() ? ", an admin." : "."), body = @`
  <form class="card stack slim" method="post" action="${frame.link(Section.ACCOUNT.path())}">
    @template.web.csrf(frame)
    <div>
      <h2>Change your password</h2>
      <p class="muted">This signs you out of every other browser. Your tokens keep working.</p>
    </div>
    <input type="text" autocomplete="username" value="${view.email().address()}" hidden>
    <div class="field">
      <label for="current">Current password</label>
      <input id="current" name="current" type="password" autocomplete="current-password" required>
    </div>
    <div class="field">
      <label for="password">New password <span class="hint">at least ${Password.MIN_LENGTH} characters</span></label>
      <input id="password" name="password" type="password" autocomplete="new-password" minlength="${Password.MIN_LENGTH}" required>
    </div>
    <div class="field">
      <label for="repeat">Repeat the new password</label>
      <input id="repeat" name="repeat" type="password" autocomplete="new-password" required>
    </div>
    <div><button class="button primary">Change password</button></div>
  </form>
`)
