package dev.gatehouse.oauth.grant;

import dev.gatehouse.problem.Unavailable;
import dev.gatehouse.secret.TokenText;
import dev.gatehouse.store.Table;
import dev.gatehouse.token.TokenStore;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Grants in the table. Creating, redeeming, rotating and ending one each take effect in a single
 * write.
 */
public final class GrantStore {
  private final Table table;
  private final TokenStore tokens;

  public GrantStore(Table table) {
    this.table = table;
    this.tokens = new TokenStore(table);
  }

  void add(StoredGrant grant) {
    table.add(grant.item());
  }

  /** The grant that issued this text, unless it has ended with its user or its client. */
  Optional<StoredGrant> issuerOf(TokenText text) {
    List<String> ids = text.ids();
    if (ids.size() < 3) {
      return Optional.empty();
    }
    return tokens
        .load(ids.get(0), ids.get(1), ids.get(2))
        .filter(held -> held.token().grant() != null)
        .map(held -> new StoredGrant(held.item()))
        .filter(grant -> grant.issued(text));
  }

  /** The grant as it is now stored, or empty if it was changed or ended since it was read. */
  Optional<StoredGrant> advance(StoredGrant before, StoredGrant after) {
    return table.replace(before.item(), after.item()).map(StoredGrant::new);
  }

  /**
   * Records that a request is about to send a refresh's tokens; false if the grant has changed.
   * Until then the old refresh token can fetch them, so a 503 that hid the refresh costs nothing.
   */
  boolean deliver(StoredGrant grant, String attempt, Instant now) {
    try {
      return !grant.undelivered()
          || advance(grant, grant.deliveredBy(attempt, now)).isPresent()
          // An edit may have come between the write and the SDK's repeat of it.
          || table
              .get(grant.item().key())
              .map(StoredGrant::new)
              .filter(stored -> stored.wasDeliveredBy(attempt))
              .isPresent();
    } catch (Unavailable e) {
      // The record may have been made, and then only this reply can bring the client its tokens.
      return true;
    }
  }

  void end(StoredGrant grant) {
    tokens.delete(grant.token().id());
  }
}
