package dev.gatehouse.function.mcp.session;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.RequiredScope;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamFault;
import jakarta.inject.Singleton;

/**
 * The ids from which a client resumes a stream. Each holds the upstream's own, and the request that
 * the stream answers, so that a resumed stream passes the same policy as the first did.
 */
@Singleton
public final class EventIds implements CallStep {
  /** An event id comes back in a header, and API Gateway takes 10 KB of those. */
  private static final int MAX_PART_LENGTH = 500;

  /** The upstream's id of the event to resume after. */
  public record Resumption(String lastEventId) {}

  private final SignedIds ids;

  EventIds(SignedIds ids) {
    this.ids = ids;
  }

  /** Whether this call's request is small enough to be described in an event id. */
  public static boolean fit(Call call) {
    Message message = call.message();
    return message.id().asText().length()
            + message.method().length()
            + message.params().path("name").asText().length()
        <= MAX_PART_LENGTH;
  }

  /**
   * {@code last} says that this invocation ends without the response, so whoever gets it must audit
   * it.
   */
  public String issue(Call call, String upstreamId, boolean last) {
    if (upstreamId.length() > 2 * MAX_PART_LENGTH) {
      throw new UpstreamFault(
          "bad_reply",
          "gave an event id longer than the limit of " + 2 * MAX_PART_LENGTH + " characters");
    }
    ObjectNode state = Json.object().put("event", upstreamId);
    Message message = call.message();
    if (message.isRequest()) {
      ObjectNode request = Protocol.notification(message.method()).set("id", message.id());
      request
          .putObject("params")
          .put(
              "name",
              call.body()
                  .path("params")
                  .path("name")
                  .asText(message.params().path("name").asText()));
      state
          .put(
              "audit",
              last || (call.state(Resumption.class).isPresent() && !call.body().isMissingNode()))
          .set("request", request);
      state.set("scopes", Json.array(call.state(RequiredScope.class).orElseThrow().scopes()));
    }
    return ids.signJson(call, purpose(call), state);
  }

  @Override
  public void apply(Call call) {
    String signed =
        call.request().kind() == McpRequest.Kind.LISTEN
            ? call.request().headers().lastEventId()
            : null;
    if (signed == null) {
      return;
    }
    JsonNode state =
        ids.verifyJson(call, purpose(call), signed)
            .orElseThrow(
                () ->
                    McpError.invalidRequest(
                        "Last-Event-ID is not one that this credential was given in this session."));
    if (!call.keep(RequiredScope.class, new RequiredScope(true, Json.strings(state.path("scopes"))))
        .metBy(call.held())) {
      throw McpError.forbidden("This credential has lost a scope that the stream needs.");
    }
    call.keep(Resumption.class, new Resumption(state.path("event").asText()));
    if (state.has("request")) {
      call.checked(Message.of(state.get("request")), call.revision());
    }
    if (state.path("audit").asBoolean()) {
      call.parsed(state.get("request"));
    }
  }

  private static String purpose(Call call) {
    return "event " + call.sender().caller().tokenId();
  }
}
