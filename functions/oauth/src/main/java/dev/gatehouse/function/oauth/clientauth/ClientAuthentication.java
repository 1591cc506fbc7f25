package dev.gatehouse.function.oauth.clientauth;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_CLIENT;
import static dev.gatehouse.oauth.OAuthError.Code.INVALID_REQUEST;

import dev.gatehouse.auth.Credential;
import dev.gatehouse.oauth.Parameters;
import dev.gatehouse.oauth.client.AuthMethod;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.Clients;
import dev.gatehouse.secret.Secret;
import jakarta.inject.Singleton;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Works out which client calls the token or revocation endpoint (RFC 6749 §2.3). */
@Singleton
public final class ClientAuthentication {
  /** A client, and how it proved itself in this request. */
  public record AuthenticatedClient(Client client, AuthMethod method) {}

  private final Clients clients;
  private final ClientAssertions assertions;

  public ClientAuthentication(Clients clients, ClientAssertions assertions) {
    this.clients = clients;
    this.assertions = assertions;
  }

  /** Empty if the request names no client at all. */
  public Optional<AuthenticatedClient> authenticate(ClientRequest request) {
    Parameters form = request.form();
    String id = form.optional("client_id");
    String secret = form.optional("client_secret");
    if (request.credential() instanceof Credential.Malformed) {
      throw INVALID_CLIENT.because("Send one Authorization header: Basic base64(id:secret).");
    }
    if (request.credential() instanceof Credential.Basic basic) {
      id = agreed("client_id", id, basic.name());
      secret = agreed("client_secret", secret, basic.password().reveal());
    }
    if (form.optional("client_assertion") != null) {
      if (secret != null) {
        throw INVALID_REQUEST.because("Send a client_secret or a client_assertion, not both.");
      }
      return Optional.of(byAssertion(request, id));
    }
    return id == null ? Optional.empty() : Optional.of(bySecret(clients.get(id), secret));
  }

  private AuthenticatedClient byAssertion(ClientRequest request, @Nullable String id) {
    if (!ClientAssertion.TYPE.equals(request.form().optional("client_assertion_type"))) {
      throw INVALID_CLIENT.because("client_assertion_type must be " + ClientAssertion.TYPE + ".");
    }
    ClientAssertion assertion = ClientAssertion.parse(request.form().required("client_assertion"));
    if (id != null && !id.equals(assertion.clientId())) {
      throw INVALID_CLIENT.because("client_assertion is for another client_id.");
    }
    AuthenticatedClient authenticated =
        using(clients.get(assertion.clientId()), AuthMethod.PRIVATE_KEY_JWT);
    assertions.spend(assertion, authenticated.client(), request.issuer());
    return authenticated;
  }

  private static AuthenticatedClient bySecret(Client client, @Nullable String secret) {
    AuthenticatedClient authenticated =
        using(client, secret == null ? AuthMethod.NONE : AuthMethod.SECRET);
    if (secret != null && !new Secret(secret).hasHash(String.valueOf(client.secretHash()))) {
      throw INVALID_CLIENT.because("The client_secret is wrong.");
    }
    return authenticated;
  }

  private static AuthenticatedClient using(Client client, AuthMethod method) {
    if (!client.metadata().methods().contains(method)) {
      AuthMethod expected = client.metadata().methods().stream().sorted().toList().get(0);
      throw INVALID_CLIENT.because("This client must send " + expected.proof() + ".");
    }
    return new AuthenticatedClient(client, method);
  }

  /** Some clients send a value both ways. That is harmless while the two agree. */
  private static @Nullable String agreed(String name, @Nullable String inForm, String inHeader) {
    String decoded;
    try {
      decoded = URLDecoder.decode(inHeader, StandardCharsets.UTF_8);
    } catch (IllegalArgumentException e) {
      throw INVALID_CLIENT.because("The " + name + " in the Basic header is not form-encoded.");
    }
    if (inForm != null && !decoded.isEmpty() && !decoded.equals(inForm)) {
      throw INVALID_CLIENT.because("The " + name + " differs between the header and the form.");
    }
    return decoded.isEmpty() ? inForm : decoded;
  }
}
