package dev.gatehouse.e2e.faults;

import static dev.gatehouse.e2e.Gateway.PASSWORD;
import static dev.gatehouse.e2e.Gateway.action;
import static dev.gatehouse.e2e.faults.World.ANN;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.e2e.Exchange;
import dev.gatehouse.json.Json;
import java.util.List;

/** Calls to the MCP endpoint, by those who may and those who may not. */
final class McpFlows {
  static final List<Flow> ALL =
      List.of(
          new Flow("Bearer", world -> allowed(world.whoami().bearer(token(world)))),
          new Flow("Bearer, from OAuth", McpFlows::accessToken),
          new Flow("Bearer, revoked", McpFlows::revoked),
          new Flow("Bearer, forged", McpFlows::forged),
          new Flow("Basic", world -> allowed(basic(world, PASSWORD))),
          new Flow("Basic, wrong", world -> Trial.of(401, basic(world, "not the password")::send)),
          new Flow("tool call upstream", McpFlows::upstreamTool),
          new Flow("tool call that streams", McpFlows::streamedTool),
          new Flow("tool call without its scope", McpFlows::outOfScope),
          new Flow("tool call that revokes", McpFlows::revokingTool));

  private McpFlows() {}

  private static Trial allowed(Exchange call) {
    return Trial.of(200, call::send)
        .audited("tool.call")
        .then(
            reply ->
                assertThat(reply.json().at("/result/structuredContent/email").asText())
                    .isEqualTo(ANN));
  }

  private static Trial accessToken(World world) {
    return allowed(world.whoami().bearer(world.client().connect().path("access_token").asText()));
  }

  private static Trial revoked(World world) {
    JsonNode token = world.gateway.createToken(ANN, "*");
    world.gateway.admin("TokensFunction", action("revoke").set("id", token.get("id")));
    return Trial.of(401, world.whoami().bearer(token.path("token").asText())::send);
  }

  private static Trial forged(World world) {
    String forged = token(world).replaceFirst("[0-9a-f]{64}$", "0".repeat(64));
    return Trial.of(401, world.whoami().bearer(forged)::send);
  }

  private static Trial upstreamTool(World world) {
    int before = world.toolRuns.get();
    return Trial.of(200, world.relay.toolCall("write", Json.object()).bearer(token(world))::send)
        .audited("tool.call")
        .then(reply -> assertThat(world.toolRuns.get()).as(reply.body()).isEqualTo(before + 1));
  }

  private static Trial streamedTool(World world) {
    int before = world.toolRuns.get();
    Exchange call =
        world.streaming.toolCall("report", Json.object()).header("Accept", "text/event-stream");
    return Trial.of(200, call.bearer(token(world))::send)
        .audited("tool.call")
        .then(
            reply -> {
              assertThat(reply.body()).contains("notifications/progress", "\"result\"");
              assertThat(world.toolRuns.get()).isEqualTo(before + 1);
            });
  }

  private static Trial outOfScope(World world) {
    int before = world.toolRuns.get();
    String reader = world.gateway.addToken(ANN, "tools:read");
    return Trial.of(403, world.relay.toolCall("write", Json.object()).bearer(reader)::send)
        .audited("tool.call")
        .then(reply -> assertThat(world.toolRuns.get()).isEqualTo(before));
  }

  private static Trial revokingTool(World world) {
    JsonNode victim = world.gateway.createToken(ANN, "*");
    Exchange call =
        world.gateway.toolCall("revoke-token", Json.object().set("id", victim.get("id")));
    return Trial.of(200, call.bearer(token(world))::send)
        .audited("tool.call")
        .then(reply -> world.expect(401, victim.path("token")));
  }

  private static String token(World world) {
    return world.gateway.addToken(ANN, "*");
  }

  /** From a new address, so that no remembered password shortens the way. */
  private static Exchange basic(World world, String password) {
    return world.whoami().basic(ANN, password).from(world.newAddress());
  }
}
