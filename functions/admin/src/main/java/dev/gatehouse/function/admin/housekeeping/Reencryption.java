package dev.gatehouse.function.admin.housekeeping;

import dev.gatehouse.audit.Log;
import dev.gatehouse.encryption.EncryptedItems;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Page;
import dev.gatehouse.store.Range;
import dev.gatehouse.store.Table;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.List;

/** After the encryption secret is rotated, moves every stored secret to the new key. */
@Singleton
public record Reencryption(Table table, EncryptedItems encryption, Log log) {
  private static final int PAGE = 100;
  private static final Duration RUN_TIME = Duration.ofSeconds(60);

  /** With nothing encrypted, this is one query and reads no secret. */
  public void run(String correlationId) {
    if (table.query(EncryptedItems.ALL, 1, null).items().isEmpty()) {
      return;
    }
    long end = System.nanoTime() + RUN_TIME.toNanos();
    String current = encryption.currentKeyId();
    int moved = 0;
    int left = 0;
    for (Range old :
        List.of(
            EncryptedItems.ALL.between("0", current),
            EncryptedItems.ALL.between(current + "~", "~"))) {
      String cursor = null;
      do {
        Page<Item> page = table.list(old, PAGE, cursor);
        int done = (int) page.items().stream().filter(this::move).count();
        moved += done;
        left += page.items().size() - done;
        cursor = page.next();
      } while (cursor != null && System.nanoTime() - end < 0);
    }
    if (moved + left > 0) {
      log.warn(
          correlationId,
          "Secrets under an older encryption key: %d moved to the current one, %d unreadable or busy"
              .formatted(moved, left));
    }
  }

  private boolean move(Item item) {
    return encryption
        .decrypt(item)
        .flatMap(plain -> table.replace(item, encryption.encrypt(item, plain)))
        .isPresent();
  }
}
