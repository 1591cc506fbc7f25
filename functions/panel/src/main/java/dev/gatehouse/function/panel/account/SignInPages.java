package dev.gatehouse.function.panel.account;

import dev.gatehouse.function.panel.signin.CsrfToken;
import dev.gatehouse.function.panel.signin.ReturnAddress;
import dev.gatehouse.function.panel.signin.SignIns;
import dev.gatehouse.function.panel.web.Cookie;
import dev.gatehouse.function.panel.web.Frame;
import dev.gatehouse.function.panel.web.Html;
import dev.gatehouse.function.panel.web.Notice;
import dev.gatehouse.function.panel.web.PageRequest;
import dev.gatehouse.function.panel.web.Pages;
import dev.gatehouse.function.panel.web.Router;
import dev.gatehouse.function.panel.web.Router.Access;
import dev.gatehouse.function.panel.web.Section;
import dev.gatehouse.http.Reply;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.secret.Secret;
import jakarta.inject.Singleton;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Signing in and out, and changing one's own password. */
@Singleton
final class SignInPages implements Pages {
  record View(String email, ReturnAddress next) {}

  private final SignIns signIns;

  SignInPages(SignIns signIns) {
    this.signIns = signIns;
  }

  @Override
  public void addTo(Router router) {
    router.get("/cp/login", Access.ANYONE, this::show);
    router.post("/cp/login", Access.ANYONE, this::signIn);
    router.get(
        "/cp/logout", Access.SIGNED_IN, request -> request.page("account/logout", request.user()));
    router.post("/cp/logout", Access.SIGNED_IN, this::signOut);
    router.get(Section.ACCOUNT.path(), Access.SIGNED_IN, request -> account(request, 200, null));
    router.post(Section.ACCOUNT.path(), Access.SIGNED_IN, this::changePassword);
  }

  private Reply show(PageRequest request) {
    ReturnAddress next = ReturnAddress.of(request.query("next"));
    return request.signedIn().isPresent()
        ? request.redirect(next.path())
        : form(request, new View("", next), 200, null);
  }

  private Reply signIn(PageRequest request) {
    View view = new View(request.field("email"), ReturnAddress.of(request.field("next")));
    SignIns.Outcome outcome =
        signIns.start(
            request.http().anonymous(), view.email(), new Secret(request.field("password")));
    if (outcome instanceof SignIns.Started started) {
      // The browser is about to lose its old cookie, and with it the means to end that sign-in.
      request.signedIn().ifPresent(old -> signIns.end(request.actor(), old));
      return signedIn(request, request.redirect(view.next().path()), started);
    }
    return refused(
        outcome,
        "The email or password is wrong.",
        (status, problem) -> form(request, view, status, problem));
  }

  private Reply signOut(PageRequest request) {
    signIns.end(request.actor(), request.signIn());
    return Cookie.SIGN_IN.clear(
        request.redirect("/cp/login", Notice.SIGNED_OUT), request.http().baseUrl());
  }

  private Reply changePassword(PageRequest request) {
    Secret wanted = new Secret(request.field("password"));
    if (!wanted.equals(new Secret(request.field("repeat")))) {
      return account(request, 400, "The two new passwords differ.");
    }
    SignIns.Outcome outcome;
    try {
      outcome =
          signIns.changePassword(
              request.actor(), request.signIn(), new Secret(request.field("current")), wanted);
    } catch (Refusal refusal) {
      return account(request, 400, refusal.getMessage());
    }
    if (outcome instanceof SignIns.Started started) {
      return signedIn(
          request, request.redirect(Section.ACCOUNT.path(), Notice.PASSWORD_CHANGED), started);
    }
    return refused(
        outcome,
        "The current password is wrong.",
        (status, problem) -> account(request, status, problem));
  }

  private static Reply form(PageRequest request, View view, int status, @Nullable String problem) {
    Secret formCookie =
        Cookie.LOGIN_FORM.read(request.http()).map(Secret::new).orElseGet(Ids::secret);
    Frame frame = request.frame().withCsrf(CsrfToken.of(formCookie)).withProblem(problem);
    Reply page = request.page(status, frame, "account/login", view);
    return Cookie.LOGIN_FORM.set(
        view.next().leadsToConsent() ? Html.lettingFormsLeave(page) : page,
        request.http().baseUrl(),
        formCookie.reveal());
  }

  private static Reply account(PageRequest request, int status, @Nullable String problem) {
    return request.page(
        status, request.frame().withProblem(problem), "account/account", request.user());
  }

  private static Reply signedIn(PageRequest request, Reply reply, SignIns.Started started) {
    return Cookie.SIGN_IN.set(reply, request.http().baseUrl(), started.signIn().cookie().reveal());
  }

  private static Reply refused(
      SignIns.Outcome outcome, String wrong, BiFunction<Integer, String, Reply> form) {
    if (outcome instanceof SignIns.Throttled throttled) {
      long minutes = Math.max(1, throttled.retryAfter().plusSeconds(59).toMinutes());
      String wait = minutes == 1 ? "a minute" : minutes + " minutes";
      return form.apply(429, "Too many wrong passwords. Try again in " + wait + ".")
          .retryAfter(throttled.retryAfter());
    }
    return form.apply(400, wrong);
  }
}
