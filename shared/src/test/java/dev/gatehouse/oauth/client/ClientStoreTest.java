package dev.gatehouse.oauth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.oauth.World;
import dev.gatehouse.store.Table;
import dev.gatehouse.token.Grant;
import org.junit.jupiter.api.Test;

class ClientStoreTest {
  private final World world = new World();
  private final Table table = world.fixture.services.table();
  private final ClientStore store = new ClientStore(table);
  private final Client client = store.find(world.publicApp().id()).orElseThrow();

  @Test
  void aClientIdIsTakenUntilItsClientIsRemoved() {
    assertThat(store.add(client, "net")).isFalse();
    store.delete(client);
    assertThat(store.add(client, "net")).isTrue();
  }

  @Test
  void anotherIdWithTheSameSlotFindsNothing() {
    table.change(Grant.clientKey(client.ref()), item -> item.with("clientId", "another"));
    assertThat(store.find(client.id())).isEmpty();
  }
}
