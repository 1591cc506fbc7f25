package dev.gatehouse.function.oauth.register;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_CLIENT_METADATA;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.OAuthRateLimits;
import dev.gatehouse.oauth.client.AuthMethod;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.ClientMetadata;
import dev.gatehouse.oauth.client.Clients;
import dev.gatehouse.oauth.client.RedirectUri;
import dev.gatehouse.secret.Secret;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Dynamic client registration (RFC 7591), which is open to anyone. */
@Singleton
public final class RegistrationEndpoint {
  /** RFC 7591 §3.2.1. Real clients reject an empty or null member, so what is unset is left out. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record ClientInformation(
      String clientId,
      long clientIdIssuedAt,
      String clientName,
      String tokenEndpointAuthMethod,
      @Nullable String clientSecret,
      @Nullable Integer clientSecretExpiresAt,
      List<String> redirectUris,
      List<String> grantTypes,
      List<String> responseTypes) {}

  private final Clients clients;
  private final OAuthRateLimits limits;

  public RegistrationEndpoint(Clients clients, OAuthRateLimits limits) {
    this.clients = clients;
    this.limits = limits;
  }

  public ClientInformation register(Actor actor, String body) {
    JsonNode json = ClientMetadata.parse(body);
    String asked = ClientMetadata.text(json, "token_endpoint_auth_method");
    String method = asked.isEmpty() ? "client_secret_basic" : asked;
    ClientMetadata metadata =
        new ClientMetadata(
            ClientMetadata.text(json, "client_name"),
            ClientMetadata.texts(json, "redirect_uris").stream().map(RedirectUri::parse).toList(),
            Set.of(authMethod(method)));
    limits.registration(actor);
    return reply(clients.create(actor, Client.Kind.DYNAMIC, metadata), method);
  }

  private static AuthMethod authMethod(String name) {
    return switch (name) {
      case "none" -> AuthMethod.NONE;
      case "client_secret_basic", "client_secret_post" -> AuthMethod.SECRET;
      default ->
          throw INVALID_CLIENT_METADATA.because(
              "token_endpoint_auth_method must be none, client_secret_basic or client_secret_post."
                  + " For private_key_jwt, use a client ID metadata document.");
    };
  }

  private static ClientInformation reply(Clients.Added added, String method) {
    Client client = added.client();
    Secret secret = added.secret();
    return new ClientInformation(
        client.id(),
        client.createdAt().getEpochSecond(),
        client.name(),
        method,
        secret == null ? null : secret.reveal(),
        secret == null ? null : 0,
        client.metadata().redirectTexts(),
        Issuer.GRANT_TYPES,
        List.of("code"));
  }
}
