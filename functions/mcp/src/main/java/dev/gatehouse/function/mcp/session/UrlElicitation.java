package dev.gatehouse.function.mcp.session;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.json.Json;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.upstream.Protocol;
import jakarta.inject.Singleton;

/**
 * Has a client show its person a link. As a step, it takes the client's answer to that out of a
 * call that comes again.
 */
@Singleton
public final class UrlElicitation implements CallStep {
  private static final int URL_REQUIRED = -32042;
  private static final String KEY = Protocol.OWN_PREFIX + "link";

  private record Answer(boolean accepted) {}

  @Override
  public void apply(Call call) {
    if (call.message().params().get("inputResponses") instanceof ObjectNode responses
        && responses.has(KEY)) {
      call.keep(
          Answer.class, new Answer(responses.remove(KEY).path("action").asText().equals("accept")));
      if (responses.isEmpty()) {
        call.message().params().remove("inputResponses");
      }
    }
  }

  static boolean isIn(JsonNode capabilities) {
    return capabilities.path("elicitation").has("url");
  }

  public static boolean isSupported(Call call) {
    if (call.request().baseUrl() == null) {
      return false;
    }
    return call.isNewest()
        ? isIn(call.message().meta().path(Protocol.CLIENT_CAPABILITIES))
        : call.revision().equals(Protocol.LATEST_OLD)
            && call.state(ClientSession.class)
                .filter(session -> isIn(session.capabilities()))
                .isPresent();
  }

  /** Whether this call comes again, from a person who agreed to open the link. */
  public static boolean wasAccepted(Call call) {
    return call.state(Answer.class).filter(Answer::accepted).isPresent();
  }

  /** The parameters of {@code elicitation/create}. */
  public static ObjectNode params(Call call, String url, String message) {
    ObjectNode params = Json.object().put("mode", "url").put("url", url).put("message", message);
    return call.isNewest() ? params : params.put("elicitationId", Ids.random());
  }

  /**
   * Ends a tool call with the link, in the best way that its client has. {@code message} says why
   * the call did not run.
   */
  public static McpError refusal(Call call, String url, String message) {
    if (!isSupported(call) || call.state(Answer.class).isPresent()) {
      return asToolError(call, url, message);
    }
    if (!call.isNewest()) {
      ObjectNode data = Json.object();
      data.putArray("elicitations").add(params(call, url, message));
      return new McpError(200, URL_REQUIRED, message + " " + url, data, null);
    }
    ObjectNode result = Json.object().put("resultType", "input_required");
    result
        .putObject("inputRequests")
        .putObject(KEY)
        .put("method", "elicitation/create")
        .set("params", params(call, url, message));
    return McpError.asResult(message, result);
  }

  public static McpError asToolError(Call call, String url, String message) {
    return call.toolError(
        message
            + " The tool has not run. Show the user this link, and when that is done make exactly the same call again: "
            + url);
  }
}
