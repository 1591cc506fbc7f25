package dev.gatehouse.function.mcp.call;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.policy.UpstreamEntry;
import dev.gatehouse.upstream.Deadline;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One request on its way through the steps, and what they have found out so far. */
public final class Call {
  /** How far a call got, which decides how its failure is audited. */
  public enum Stage {
    RECEIVED,
    COUNTED,
    ALLOWED
  }

  private final McpRequest request;
  private final ClientChannel client;
  private final List<CallStep> steps;
  private final Scopes held;
  private final long startNanos = System.nanoTime();
  private final Map<Class<?>, Object> states = new HashMap<>();

  private Stage stage = Stage.RECEIVED;
  private JsonNode body = MissingNode.getInstance();
  private Message message = Message.NONE;
  private String revision = Protocol.EARLIEST;
  private UpstreamResponse response = new UpstreamResponse(202, null, null);
  private @Nullable RuntimeException failure;
  private Route route = Route.ONLY;
  private boolean answered;
  private @Nullable Deadline deadline;

  Call(McpRequest request, ClientChannel client, List<CallStep> steps, Scopes held) {
    this.request = request;
    this.client = client;
    this.steps = steps;
    this.held = held;
  }

  /** This call as it goes to one of several upstreams, on a thread of its own. */
  public Call part(
      UpstreamEntry upstream,
      Message own,
      ClientChannel channel,
      List<CallStep> itsSteps,
      Deadline end) {
    Call part = new Call(request, channel, itsSteps, held);
    part.states.putAll(states);
    part.checked(own, revision);
    part.route = new Route(upstream, true);
    part.deadline = end;
    return part;
  }

  /** Applies the steps in order, until one refuses the call or answers it. */
  public void applySteps() {
    for (CallStep step : steps) {
      if (!answered) {
        step.apply(this);
      }
    }
  }

  /** The time that the parts of a call share; null for a whole call. */
  public @Nullable Deadline partDeadline() {
    return deadline;
  }

  public Route route() {
    return route;
  }

  /** From here on the message has the upstream's own names. The body keeps the client's. */
  public void routed(Route to, Message own) {
    route = to;
    message = own;
  }

  /** For a new tool call, the tool as rules name it. */
  public Optional<String> tool() {
    return request.kind() == McpRequest.Kind.MESSAGE && message.is(Message.TOOL_CALL)
        ? route.namespace().name(Message.required(message.params(), "name"))
        : Optional.empty();
  }

  public McpRequest request() {
    return request;
  }

  public Sender sender() {
    return request.sender();
  }

  /** The caller's scopes, with those that they include. */
  public Scopes held() {
    return held;
  }

  public Duration elapsed() {
    return Duration.ofNanos(System.nanoTime() - startNanos);
  }

  public Stage stage() {
    return stage;
  }

  public void reach(Stage next) {
    stage = next;
  }

  /** The body as JSON of any shape; a missing node if it is not JSON. */
  public JsonNode body() {
    return body;
  }

  public void parsed(JsonNode json) {
    body = json;
  }

  /** {@link Message#NONE} until it is known to be well formed, and for a request with no body. */
  public Message message() {
    return message;
  }

  /** The id to answer with, even if the rest of the message is bad; else a missing node. */
  JsonNode id() {
    return message.isRequest() ? message.id() : Message.idOf(body);
  }

  public String revision() {
    return revision;
  }

  public boolean isNewest() {
    return revision.equals(Protocol.NEWEST);
  }

  public void checked(Message wellFormed, String agreedRevision) {
    message = wellFormed;
    revision = agreedRevision;
  }

  /** What the client is to get. It has no JSON-RPC response if the client sent no request. */
  public UpstreamResponse response() {
    return response;
  }

  public void respond(UpstreamResponse given) {
    response = given;
  }

  /** Responds in the upstream's place. No later step is applied. */
  public void answerNow(UpstreamResponse own) {
    response = own;
    answered = true;
  }

  /** A response with a result of Gatehouse's own. */
  public UpstreamResponse result(ObjectNode result) {
    if (isNewest()) {
      result.put("resultType", "complete");
    }
    return UpstreamResponse.of(Protocol.result(message.id(), result));
  }

  /** A refusal that the model can read and act on. */
  public McpError toolError(String text) {
    ObjectNode result = Json.object().put("isError", true);
    result.putArray("content").addObject().put("type", "text").put("text", text);
    return McpError.asResult(text, isNewest() ? result.put("resultType", "complete") : result);
  }

  /** Why the steps did not all run, if they did not. */
  public @Nullable RuntimeException failure() {
    return failure;
  }

  void fail(RuntimeException cause) {
    failure = cause;
  }

  public ClientChannel client() {
    return client;
  }

  /**
   * Whether the client wants whatever the upstream may send, with no work of its own to wait for.
   */
  public boolean isStandalone() {
    return message.is("subscriptions/listen")
        || (request.kind() == McpRequest.Kind.LISTEN && !message.isRequest());
  }

  /** Sends the client a message ahead of the response, if every step lets it pass. */
  public void relay(ObjectNode ahead) {
    waiting();
    for (CallStep step : steps) {
      if (!step.relay(this, ahead)) {
        return;
      }
    }
    if (ahead.has("id")) {
      // A request that was held back would stall the call.
      client.open(this);
    }
    client.send(this, Json.text(ahead));
  }

  /** The upstream is still at work. */
  public void waiting() {
    for (CallStep step : steps) {
      step.whileWaiting(this);
    }
    client.keepAlive(this);
  }

  /** For the channel, before its first byte. */
  public void beforeStream() {
    for (CallStep step : steps) {
      step.beforeStream(this);
    }
  }

  /** What a step has kept under this type, if anything. */
  public <T> Optional<T> state(Class<T> type) {
    return Optional.ofNullable(type.cast(states.get(type)));
  }

  public <T> T keep(Class<T> type, T state) {
    states.put(type, state);
    return state;
  }

  /** An error in the call itself. Old clients take any status but 200 for a broken transport. */
  public McpError error(int newestStatus, int code, String text) {
    return new McpError(isNewest() ? newestStatus : 200, code, text);
  }

  public McpError unknownMethod() {
    return error(404, Protocol.METHOD_NOT_FOUND, "Method not found.");
  }
}
