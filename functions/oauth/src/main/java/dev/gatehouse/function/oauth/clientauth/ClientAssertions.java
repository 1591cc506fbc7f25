package dev.gatehouse.function.oauth.clientauth;

import static dev.gatehouse.oauth.OAuthError.Code.INVALID_CLIENT;

import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.ClientDocuments;
import dev.gatehouse.oauth.client.Machine;
import dev.gatehouse.oauth.fetch.FetchFailed;
import dev.gatehouse.secret.Digests;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Key;
import dev.gatehouse.store.Table;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Accepts each client assertion once, if a key that its client publishes signed it. */
@Singleton
public final class ClientAssertions {
  /** A client that has a new key waits at most this long for it to be noticed. */
  private static final Duration KEY_RECHECK = Duration.ofSeconds(10);

  private final ClientDocuments documents;
  private final Table table;
  private final Clock clock;

  public ClientAssertions(ClientDocuments documents, Table table, Clock clock) {
    this.documents = documents;
    this.table = table;
    this.clock = clock;
  }

  void spend(ClientAssertion assertion, Client client, Issuer issuer) {
    assertion.checkClaims(issuer, clock.instant());
    if (!isSigned(assertion, client.metadata().machine())) {
      throw INVALID_CLIENT.because("No key that the client publishes signed the client_assertion.");
    }
    Key used = Key.of("ASSERTION", Digests.sha256(assertion.clientId() + " " + assertion.id()));
    if (!table.create(Item.at(used).withTtl(assertion.usableUntil()))) {
      throw INVALID_CLIENT.because(
          "The jti of the client_assertion has been used. Sign a new one.");
    }
  }

  private boolean isSigned(ClientAssertion assertion, @Nullable Machine machine) {
    if (machine == null) {
      return isSignedByPublishedKey(assertion, ClientDocuments.WHILE_FRESH)
          || isSignedByPublishedKey(assertion, KEY_RECHECK);
    }
    try {
      return assertion.isSignedByOneOf(ClientAssertion.parseKeys(String.valueOf(machine.jwks())));
    } catch (FetchFailed e) {
      throw INVALID_CLIENT.because(
          "The key set that this client was given is not valid. Add the client again.");
    }
  }

  private boolean isSignedByPublishedKey(ClientAssertion assertion, Duration maxAge) {
    return assertion.isSignedByOneOf(
        documents.keys(assertion.clientId(), maxAge, ClientAssertion::parseKeys));
  }
}
