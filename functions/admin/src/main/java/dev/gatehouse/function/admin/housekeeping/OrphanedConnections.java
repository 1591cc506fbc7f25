package dev.gatehouse.function.admin.housekeeping;

import dev.gatehouse.connection.Connections;
import dev.gatehouse.encryption.EncryptedItems;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Key;
import dev.gatehouse.store.Page;
import dev.gatehouse.store.Table;
import dev.gatehouse.user.UserStore;
import jakarta.inject.Singleton;
import org.jspecify.annotations.Nullable;

/**
 * Revokes the linked accounts that an outage left behind when their user was removed. Each run
 * looks at the next hundred secrets.
 */
@Singleton
public final class OrphanedConnections {
  private static final int PAGE = 100;

  private final Table table;
  private final Connections connections;
  private final UserStore users;
  private @Nullable String cursor;

  OrphanedConnections(Table table, Connections connections, UserStore users) {
    this.table = table;
    this.connections = connections;
    this.users = users;
  }

  public void run() {
    Page<Key> page = table.query(EncryptedItems.ALL, PAGE, cursor).map(Item::key);
    cursor = page.next();
    page.items().stream()
        .filter(Connections::holds)
        .map(Connections::userOf)
        .distinct()
        .filter(user -> users.findById(user).isEmpty())
        .forEach(connections::deleteAllOf);
  }
}
