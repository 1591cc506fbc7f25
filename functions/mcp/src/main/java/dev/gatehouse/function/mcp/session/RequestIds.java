package dev.gatehouse.function.mcp.session;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.upstream.Protocol;
import jakarta.inject.Singleton;

/**
 * Signs the id of each request that the upstream makes of a client, and takes an answer only with
 * such an id. So whichever instance gets the answer can pass it on, and nobody answers for another.
 */
@Singleton
public final class RequestIds implements CallStep {
  private static final String PURPOSE = "request";

  /** A client's answer, with the upstream's own id. */
  public record Answer(ObjectNode message) {}

  private final SignedIds ids;

  RequestIds(SignedIds ids) {
    this.ids = ids;
  }

  /** With no stream no request was made, and an answer is dropped like any stray notification. */
  @Override
  public void apply(Call call) {
    if (call.message().isResponse() && call.client().streams()) {
      JsonNode id =
          ids.verifyJson(call, PURPOSE, call.message().id().asText())
              .orElseThrow(
                  () ->
                      McpError.invalidRequest(
                          "This answers no request that was made of you in this session."));
      JsonNode body = call.body();
      call.keep(
          Answer.class,
          new Answer(
              body.has("result")
                  ? Protocol.result(id, body.get("result"))
                  : Protocol.error(id, 0, "").set("error", body.get("error"))));
    }
  }

  @Override
  public boolean relay(Call call, ObjectNode message) {
    if (message.has("id")) {
      message.put("id", ids.signJson(call, PURPOSE, message.get("id")));
    } else if (message.path("method").asText().equals("notifications/cancelled")
        && message.get("params") instanceof ObjectNode params
        && params.has("requestId")) {
      params.put("requestId", ids.signJson(call, PURPOSE, params.get("requestId")));
    }
    return true;
  }
}
