package dev.gatehouse.function.oauth.register;

import static dev.gatehouse.function.oauth.World.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.function.oauth.App;
import dev.gatehouse.function.oauth.World;
import dev.gatehouse.function.panel.consent.AuthorizationEndpoint;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.json.Records;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.Clients;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.testing.TestStore;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ClientsTest {
  private final World world = new World("OAUTH_MAX_CLIENTS=4", "OAUTH_CLIENT_TTL=1000");
  private final Clients clients = world.fixture.beans.get(Clients.class);

  @Test
  void anAdminAddsListsAndRemovesAClient() {
    Clients.Added added =
        clients.add(Fixture.OPERATOR, "Desk", List.of(" " + World.REDIRECT), false);
    ObjectNode json = Records.tree(added.client().summary());
    App app = new App(world, json.deepCopy().put("client_secret", added.secret().reveal()));

    assertThat(json.path("type").asText()).isEqualTo("admin");
    assertThat(json.path("public").asBoolean()).isFalse();
    assertThat(json.path("created_at").asText())
        .isEqualTo(world.fixture.clock.instant().toString());
    assertThat(json.toString()).doesNotContain(added.secret().hash());
    assertThat(clients.list(Fixture.OPERATOR, 10, null).items()).containsExactly(added.client());
    assertThat(world.access(app.connect())).isNotNull();

    clients.remove(Fixture.OPERATOR, app.id());
    assertThat(ids()).isEmpty();
    assertThat(world.events()).contains("client.add success", "client.remove success");
    assertThatThrownBy(() -> clients.remove(Fixture.OPERATOR, app.id()))
        .hasMessageContaining("no client");
  }

  @Test
  void anAdminsMistakeIsARefusalWithItsCause() {
    assertThatThrownBy(
            () -> clients.add(Fixture.OPERATOR, "Desk", List.of("http://app.example/"), true))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("https");
    assertThatThrownBy(() -> clients.add(Fixture.OPERATOR, " ", List.of(World.REDIRECT), true))
        .hasMessageContaining("empty");
  }

  @Test
  void nobodyElseManagesClients() {
    Actor ann = Fixture.as(world.user);
    String id = world.publicApp().id();

    assertThatThrownBy(() -> clients.list(ann, 10, null)).hasMessageContaining("admin");
    assertThatThrownBy(() -> clients.add(ann, "Desk", List.of(World.REDIRECT), true))
        .hasMessageContaining("admin");
    assertThatThrownBy(() -> clients.remove(ann, id)).hasMessageContaining("admin");
  }

  @Test
  void onlyARegistrationThatNobodyApprovedExpires() {
    App unused = world.publicApp();
    App used = world.publicApp();
    used.connect();
    String added = byAdmin();
    world.pass(999);
    assertThat(ids()).hasSize(3);
    world.pass(1);

    assertThat(ids()).containsExactlyInAnyOrder(used.id(), added);
    assertThat(unused.ask(unused.query())).isInstanceOf(AuthorizationEndpoint.Untrusted.class);
    assertThat(TestStore.scan(world.fixture.tableName))
        .filteredOn(item -> item.containsKey("clientId") && item.containsKey("ttl"))
        .extracting(item -> item.get("clientId").s())
        .containsExactly(unused.id());
  }

  @Test
  void aFloodOfRegistrationsPushesOutOnlyTheOldestUnusedOnes() {
    App used = world.publicApp();
    JsonNode tokens = used.connect();
    String added = byAdmin();
    List<String> flood = IntStream.range(0, 8).mapToObj(i -> from("198.51.100." + i)).toList();

    assertThat(ids()).containsExactlyInAnyOrder(used.id(), added, flood.get(6), flood.get(7));
    assertThat(world.access(tokens)).isNotNull();
    assertThat(world.access(world.publicApp().connect())).isNotNull();
  }

  @Test
  void aFloodFromOneNetworkPushesOutOnlyItsOwn() {
    App waiting = world.publicApp();
    IntStream.range(0, 8).forEach(i -> from("2001:db8::" + i));

    assertThat(ids()).hasSize(4);
    assertThat(world.access(waiting.connect())).isNotNull();
  }

  @Test
  void aServerFullOfRealClientsSaysSoAndKeepsThem() {
    List<String> real = Stream.generate(this::byAdmin).limit(4).toList();

    assertRefused("access_denied", "limit of 4 clients (OAUTH_MAX_CLIENTS)", world::publicApp);
    assertThat(ids()).hasSameElementsAs(real);
  }

  private String byAdmin() {
    return clients.add(Fixture.OPERATOR, "Desk", List.of(World.REDIRECT), true).client().id();
  }

  private String from(String ip) {
    world.pass(1);
    return world
        .register(Actor.anonymous(ip, "test"), World.metadata(World.REDIRECT))
        .path("client_id")
        .asText();
  }

  private List<String> ids() {
    return clients.list(Fixture.OPERATOR, 100, null).map(Client::id).items();
  }
}
