package dev.gatehouse.e2e.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.testing.TestUpstream;
import dev.gatehouse.testing.TestUpstream.Style;
import dev.gatehouse.upstream.Protocol;
import org.junit.jupiter.api.Test;

class OwnMethodsTest {
  private static final String POLICY =
      """
      domains:
        entries: { methods: { entries/reindex: write } }
        closed: { enabled: false, methods: { closed/open: none } }
      """;

  @Test
  void aServersOwnMethodPassesOnlyByNameAndWithItsScope() {
    try (TestUpstream upstream = new TestUpstream(Style.STATELESS_JSON);
        Gateway gateway = Gateway.setup().upstream(upstream.url()).policy(POLICY).start()) {
      upstream.result("entries/reindex", "{\"indexed\": 3}");
      Client reader = Client.of(gateway, "entries:read");
      Client anything = Client.of(gateway, "*");

      assertThat(reader.send("entries/reindex", "{}").header("WWW-Authenticate"))
          .contains("insufficient_scope", "entries:write");
      assertThat(Client.refusal(anything.send("closed/open", "{}"))).isEqualTo("403 -32003");
      assertThat(Client.refusal(anything.send("entries/Reindex", "{}"))).endsWith("-32601");
      assertThat(upstream.seen()).isEmpty();

      Client writer = Client.of(gateway, "entries:write");
      assertThat(writer.result("entries/reindex", "{'full': true}").path("indexed").asInt())
          .isEqualTo(3);
      assertThat(upstream.seen("entries/reindex").get(0).body()).contains("\"full\":true");
      assertThat(writer.speaking(Protocol.NEWEST).result("entries/reindex", "{}").has("indexed"))
          .isTrue();
    }
  }
}
