package dev.gatehouse.function.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.Event;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.json.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** A body is rejected with a 400, or what goes upstream says what the policy was shown. */
public final class MessageFuzzer {
  private static final ObjectMapper UPSTREAM = new ObjectMapper();

  private MessageFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    Message message;
    try {
      JsonNode body = Message.parse(input);
      assertThat(Json.parse(Json.bytes(body))).isEqualTo(body);
      // The audit trail takes even a rejected call's arguments.
      Event.success("fuzz", Actor.operator("")).arguments(body);
      message = Message.of(body);
    } catch (McpError rejection) {
      assertThat(rejection.answering(MissingNode.getInstance()).status()).isEqualTo(400);
      return;
    }
    if (message.method().isEmpty()) {
      return;
    }
    byte[] forwarded = Json.bytes(message.toJson());
    assertThat(Message.of(Message.parse(forwarded))).isEqualTo(message);
    JsonNode seen = UPSTREAM.readTree(forwarded);
    assertThat(seen.path("method").textValue()).isEqualTo(message.method());
    assertThat(seen.has("id") || message.method().startsWith("notifications/")).isTrue();
    for (Map.Entry<String, JsonNode> member : seen.path("params").properties()) {
      for (String key : List.of("name", "uri")) {
        if (member.getKey().equalsIgnoreCase(key)) {
          assertThat(member.getValue().textValue()).isEqualTo(Json.string(message.params(), key));
        }
      }
    }
  }
}
