package dev.gatehouse.oauth.client;

import dev.gatehouse.secret.Digests;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.store.Index;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Key;
import dev.gatehouse.store.Page;
import dev.gatehouse.store.Range;
import dev.gatehouse.store.Table;
import dev.gatehouse.token.ClientReplicas;
import dev.gatehouse.token.Grant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Clients in the table, keyed by a digest of their id. Unused ones also stand in a queue. */
final class ClientStore {
  private static final String ALL = "CLIENT";
  private static final String UNUSED = "CLIENT#unused";
  private static final int EVICTION_PAGE = 100;

  private final Table table;

  ClientStore(Table table) {
    this.table = table;
  }

  Optional<Client> find(String clientId) {
    return table.get(key(clientId)).map(ClientStore::read).filter(c -> c.id().equals(clientId));
  }

  Page<Client> list(int limit, @Nullable String cursor) {
    return table.list(Range.descending(Index.LISTING, ALL), limit, cursor).map(ClientStore::read);
  }

  /** False if the id is taken. */
  boolean add(Client client, String network) {
    Item item = Item.at(key(client.id())).with("network", Digests.sha256(network));
    return table.recreate(write(item, client));
  }

  Optional<Client> change(String clientId, UnaryOperator<Client> edit) {
    return table
        .change(key(clientId), item -> write(item, edit.apply(read(item))))
        .map(ClientStore::read);
  }

  void delete(Client client) {
    new ClientReplicas(table).withdraw(client.ref());
    table.delete(key(client.id()), client.ref());
  }

  /**
   * Deletes unused registrations until one more client fits; false if there are none to delete. The
   * count lags, so a burst can pass the maximum, and the next registration takes that back.
   */
  boolean makeRoom(int max) {
    int excess = table.count(Index.LISTING, ALL) + 1 - max;
    if (excess <= 0) {
      return true;
    }
    int evicted = 0;
    for (Item unused : evictionOrder()) {
      // The condition spares a client that was approved since the index saw it.
      if (table.deleteUnchanged(unused) && ++evicted == excess) {
        break;
      }
    }
    return evicted > 0;
  }

  /** Oldest first; but a network that holds most of the oldest loses its own before any other. */
  private List<Item> evictionOrder() {
    List<Item> oldest =
        new ArrayList<>(
            table.query(Range.ascending(Index.OWNED, UNUSED), EVICTION_PAGE, null).items());
    Map<String, Long> held =
        oldest.stream()
            .collect(Collectors.groupingBy(item -> item.text("network"), Collectors.counting()));
    int half = oldest.size() / 2;
    oldest.sort(Comparator.comparing(item -> held.getOrDefault(item.text("network"), 0L) <= half));
    return oldest;
  }

  private static Key key(String clientId) {
    return Grant.clientKey(Ids.keyOfName(clientId));
  }

  private static Client read(Item item) {
    return new Client(
        item.text("id"),
        item.text("clientId"),
        Client.Kind.valueOf(item.text("kind")),
        new ClientMetadata(
            item.text("name"),
            Stream.of(item.text("redirects").split(" ", -1)).map(RedirectUri::stored).toList(),
            item.textSet("methods").stream().map(AuthMethod::valueOf).collect(Collectors.toSet())),
        item.optionalText("secretHash"),
        item.time("createdAt"),
        item.optionalTime("approvedAt"),
        item.optionalTime("expiresAt"));
  }

  private static Item write(Item item, Client client) {
    String sortKey = Index.sortable(client.createdAt()) + "-" + client.ref();
    Item written =
        item.listed(Index.LISTING, ALL, sortKey)
            .with("id", client.ref())
            .with("clientId", client.id())
            .with("kind", client.kind().name())
            .with("name", client.name())
            .with("redirects", String.join(" ", client.metadata().redirectTexts()))
            .withSet(
                "methods",
                client.metadata().methods().stream().map(Enum::name).collect(Collectors.toSet()))
            .with("secretHash", client.secretHash())
            .withTime("createdAt", client.createdAt())
            .withTime("approvedAt", client.approvedAt())
            .withTime("expiresAt", client.expiresAt())
            .withTtl(client.expiresAt());
    return client.expiresAt() == null
        ? written.unlisted(Index.OWNED)
        : written.listed(Index.OWNED, UNUSED, sortKey);
  }
}
