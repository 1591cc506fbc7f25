package dev.gatehouse.function.mcp.call;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class MessageTest {
  @Provide
  Arbitrary<JsonNode> messages() {
    Arbitrary<JsonNode> params =
        Arbitraries.recursive(
            () -> Arbitraries.of("null", "1", "\"a\"", "[]", "[1]", "{}").map(Json::parse),
            inner -> Arbitraries.oneOf(inner, objects(inner)),
            3);
    return objects(params)
        .flatMap(
            stray ->
                params.map(
                    value ->
                        ((ObjectNode) stray.deepCopy())
                            .put("jsonrpc", "2.0")
                            .put("id", 1)
                            .put("method", "tools/call")
                            .set("params", value)));
  }

  @Property(seed = "1", tries = 500)
  void aMessageIsRejectedOrElseRebuiltWithNothingThatThePolicyCannotSee(
      @ForAll("messages") JsonNode body) {
    ObjectNode sent;
    try {
      sent = Message.of(body.deepCopy()).toJson();
    } catch (McpError rejection) {
      assertThat(rejection.answering(Message.idOf(body)).status()).isEqualTo(400);
      return;
    }

    assertThat(sent.fieldNames()).toIterable().isSubsetOf("jsonrpc", "id", "method", "params");
    assertThat(sent.path("params").has("NAME")).isFalse();
    assertThat(sent.at("/params/_meta").has("dev.gatehouse/caller")).isFalse();
    assertThat(sent.at("/params/name")).isEqualTo(body.at("/params/name"));
    assertThat(sent.at("/params/arguments")).isEqualTo(body.at("/params/arguments"));
  }

  private static Arbitrary<JsonNode> objects(Arbitrary<JsonNode> values) {
    Arbitrary<String> keys =
        Arbitraries.of("name", "NAME", "arguments", "_meta", "ref", "dev.gatehouse/caller", "Id");
    return Arbitraries.maps(keys, values).ofMaxSize(3).map(map -> Json.object().setAll(map));
  }
}
