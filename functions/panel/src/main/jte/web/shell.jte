<%-- A signed-in page: navigation, heading, any message, then the body. --%>
@import gg.jte.Content
@param Frame frame
@param Section section
@param Content body
@param String title = null
@param String intro = null
@param Content actions = null
!{String heading = title == null ? section.label() : title;}
@template.web.document(frame = frame, title = heading, body = @`
<a class="skip" href="#main">Skip to content</a>
<div class="shell">
  <header class="side">
    <a class="brand" href="${frame.link(Section.CONNECT.path())}"><img src="${frame.link(Asset.LOGO.path())}" alt="">Gatehouse</a>
    <nav aria-label="Sections">
      @for(Section each : Section.FOR_EVERYONE)
        @if(frame.sections().contains(each))@template.web.navLink(frame, each, section, each.label())@endif
      @endfor
      @if(frame.admin())
        <p>Admin</p>
        @for(Section each : Section.FOR_ADMINS)
          @if(frame.sections().contains(each))@template.web.navLink(frame, each, section, each.label())@endif
        @endfor
      @endif
    </nav>
    <div class="me">
      @template.web.navLink(frame, Section.ACCOUNT, section, frame.email())
      <form method="post" action="${frame.link("/cp/logout")}">
        @template.web.csrf(frame)
        <button class="item">@template.web.icon("leave")<span>Sign out</span></button>
      </form>
    </div>
  </header>
  <main id="main" tabindex="-1">
    <div class="head">
      <div>
        @if(title != null)<a class="back" href="${frame.link(section.path())}">${section.label()}</a>@endif
        <h1>${heading}</h1>
        @if(intro != null)<p>${intro}</p>@endif
      </div>
      @if(actions != null)<div class="row">${actions}</div>@endif
    </div>
    @template.web.messages(frame)
    ${body}
  </main>
</div>
`)
