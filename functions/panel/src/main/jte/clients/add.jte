@import dev.gatehouse.function.panel.web.*
@param Frame frame
@param ClientPages.AddView view
@template.web.shell(frame = frame, section = Section.CLIENTS, title = "Register a client", intro = "For an app that asks you for a client id instead of registering itself.", body = @`
  <form class="card stack slim" method="post" action="${frame.link(Section.CLIENTS.path())}">
    @template.web.csrf(frame)
    <div class="field">
      <label for="name">Name <span class="hint">users see it when they approve</span></label>
      <input id="name" name="name" value="${view.name()}" maxlength="${dev.gatehouse.input.Names.MAX_LENGTH}" autocomplete="off" required>
    </div>
    <div class="field">
      <label for="redirects">Redirect URIs <span class="hint">one a line</span></label>
      <textarea id="redirects" name="redirects" rows="3" placeholder="https://app.example.com/callback" autocapitalize="none" spellcheck="false" required>${view.redirects()}</textarea>
    </div>
    <fieldset>
      <legend>Kind</legend>
      <div class="choices">
        @template.web.choice("kind", "confidential", view.kind(), "Confidential", "Runs on a server, and gets a secret.")
        @template.web.choice("kind", "public", view.kind(), "Public", "Runs on a device, and has no secret.")
      </div>
    </fieldset>
    <div class="row">
      <button class="button primary">Register</button>
      <a class="button" href="${frame.link(Section.CLIENTS.path())}">Cancel</a>
    </div>
  </form>
`)
