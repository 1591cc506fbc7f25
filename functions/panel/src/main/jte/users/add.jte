@import dev.gatehouse.function.panel.web.*
@param Frame frame
@param UserPages.AddView view
@template.web.shell(frame = frame, section = Section.USERS, title = "Add a user", intro = "Gatehouse sends no email, so pass the password on yourself.", body = @`
  <form class="card stack slim" method="post" action="${frame.link(Section.USERS.path())}">
    @template.web.csrf(frame)
    <div class="field">
      <label for="email">Email</label>
      <input id="email" name="email" inputmode="email" value="${view.email()}" autocomplete="off" autocapitalize="none" spellcheck="false" required>
    </div>
    @template.users.password("Password")
    @template.users.access(view.role())
    <div class="row">
      <button class="button primary">Add user</button>
      <a class="button" href="${frame.link(Section.USERS.path())}">Cancel</a>
    </div>
  </form>
`)
