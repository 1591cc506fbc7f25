package dev.gatehouse.function.admin;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.Log;
import dev.gatehouse.input.Times;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.user.Email;
import dev.gatehouse.user.Password;
import dev.gatehouse.user.User;
import dev.gatehouse.user.Users;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The actions of {@link UsersHandler}. */
@Singleton
final class UsersFunction extends AdminFunction {

  record Add(
      String email,
      @Nullable String password,
      @Nullable Boolean admin,
      @Nullable Boolean cpAccess) {}

  record SetPassword(String email, @Nullable String password) {}

  record SetAccess(String email, @Nullable Boolean admin, @Nullable Boolean cpAccess) {}

  record Target(String email) {}

  record Summary(
      String id,
      String email,
      boolean admin,
      boolean cpAccess,
      boolean disabled,
      @Nullable String createdAt) {}

  record WithPassword(@JsonUnwrapped Summary user, String password) {}

  private final Users users;

  UsersFunction(Log log, Users users) {
    super(log);
    this.users = users;
  }

  @Override
  Map<String, Action<?>> actions() {
    return Map.of(
        "add",
        new Action<>(Add.class, this::add),
        "list",
        new Action<>(Paging.Request.class, this::list),
        "set-password",
        new Action<>(SetPassword.class, this::setPassword),
        "set-access",
        new Action<>(SetAccess.class, this::setAccess),
        "disable",
        onUser(users::disable),
        "enable",
        onUser(users::enable),
        "remove",
        onUser(users::remove));
  }

  private Record add(Add request, Actor actor) {
    boolean admin = Objects.requireNonNullElse(request.admin(), false);
    boolean cpAccess = Objects.requireNonNullElse(request.cpAccess(), true);
    return withPassword(
        request.password(),
        password -> users.add(actor, Email.of(request.email()), password, admin, cpAccess));
  }

  private Record list(Paging.Request page, Actor actor) {
    return users.list(actor, Paging.limit(page.limit()), page.cursor()).map(UsersFunction::summary);
  }

  private Record setPassword(SetPassword request, Actor actor) {
    return withPassword(
        request.password(),
        password -> users.setPassword(actor, Email.of(request.email()), password));
  }

  private Record setAccess(SetAccess request, Actor actor) {
    User user = users.get(actor, Email.of(request.email()));
    return summary(
        users.setAccess(
            actor,
            user.email(),
            Objects.requireNonNullElse(request.admin(), user.admin()),
            Objects.requireNonNullElse(request.cpAccess(), user.cpAccess())));
  }

  private static Action<Target> onUser(BiFunction<Actor, Email, User> change) {
    return new Action<>(
        Target.class, (target, actor) -> summary(change.apply(actor, Email.of(target.email()))));
  }

  private static Record withPassword(@Nullable String given, Function<Secret, User> change) {
    Secret password = given == null ? Password.generate() : new Secret(given);
    Summary user = summary(change.apply(password));
    return given == null ? new WithPassword(user, password.reveal()) : user;
  }

  private static Summary summary(User user) {
    return new Summary(
        user.id(),
        user.email().address(),
        user.admin(),
        user.cpAccess(),
        user.disabled(),
        Times.toSecond(user.createdAt()));
  }
}
