package dev.gatehouse.function.admin;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.Log;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.Clients;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The actions of {@link ClientsHandler}. */
@Singleton
final class ClientsFunction extends AdminFunction {

  record Add(
      String name,
      @Nullable List<String> redirectUris,
      @JsonProperty("public") @Nullable Boolean isPublic) {}

  record Remove(String clientId) {}

  record Added(
      @JsonUnwrapped Client.Summary client,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String clientSecret) {}

  private final Clients clients;

  ClientsFunction(Log log, Clients clients) {
    super(log);
    this.clients = clients;
  }

  @Override
  Map<String, Action<?>> actions() {
    return Map.of(
        "list",
        new Action<>(Paging.Request.class, this::list),
        "add",
        new Action<>(Add.class, this::add),
        "remove",
        new Action<>(Remove.class, this::remove));
  }

  private Record list(Paging.Request page, Actor actor) {
    return clients.list(actor, Paging.limit(page.limit()), page.cursor()).map(Client::summary);
  }

  private Record add(Add request, Actor actor) {
    Clients.Added added =
        clients.add(
            actor,
            request.name(),
            Objects.requireNonNullElse(request.redirectUris(), List.of()),
            Boolean.TRUE.equals(request.isPublic()));
    return new Added(
        added.client().summary(), added.secret() == null ? null : added.secret().reveal());
  }

  private Record remove(Remove request, Actor actor) {
    return clients.remove(actor, request.clientId()).summary();
  }
}
