package dev.gatehouse.function.mcp.audit;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.audit.AuditTrail;
import dev.gatehouse.audit.Event;
import dev.gatehouse.audit.Log;
import dev.gatehouse.audit.Status;
import dev.gatehouse.auth.Caller;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.function.mcp.call.Verdict;
import dev.gatehouse.function.mcp.upstream.ToolDefinition;
import dev.gatehouse.json.Json;
import dev.gatehouse.upstream.McpHeaders;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamResponse;
import jakarta.inject.Singleton;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Records how a call ended: every tool call, and any other request that the policy refused. */
@Singleton
public final class AuditRecorder implements CallStep {
  private final AuditTrail audit;
  private final Log log;

  AuditRecorder(AuditTrail audit, Log log) {
    this.audit = audit;
    this.log = log;
  }

  @Override
  public void end(Call call) {
    RuntimeException failure = call.failure();
    if (failure == null) {
      answered(call, call.response());
    } else if (failure instanceof McpError error && call.stage() != Call.Stage.ALLOWED) {
      refused(call, error);
    } else if (failure instanceof McpError || failure instanceof UpstreamFault) {
      recordToolCall(call, Status.ERROR, failure.getMessage());
    } else if (call.stage() != Call.Stage.RECEIVED) {
      // Not when the counter failed: the store is down, and nothing has run.
      recordToolCall(
          call, Status.ERROR, "Gatehouse failed, or could not reach its store or its secrets");
    }
  }

  /** The body may be anything: a malformed tool call is still a denied one. */
  private void refused(Call call, McpError error) {
    if (error.isThrottled()) {
      log.metric("Throttled", call.sender().actor().correlationId());
      audit.recordRefusal(event(call, "limit.rate", Status.DENIED).detail("Over the rate limit"));
      return;
    }
    if (call.request().kind() == McpRequest.Kind.END_SESSION) {
      return;
    }
    log.metric("Denied", call.sender().actor().correlationId());
    if (isToolCall(call)) {
      recordToolCall(call, Status.DENIED, error.getMessage());
    } else if (error.isForbidden()) {
      String method = call.message().method();
      String subject = McpHeaders.name(method, call.body().path("params"));
      String detail = (subject == null ? method : method + " " + subject) + ": ";
      audit.record(event(call, "mcp.request", Status.DENIED).detail(detail + error.getMessage()));
    }
  }

  /** The upstream's own words are left out: they may repeat an argument. */
  private void answered(Call call, UpstreamResponse response) {
    if (response.response() == null) {
      // Once for the call, and not again for each time that its client polls.
      if (call.request().kind() == McpRequest.Kind.MESSAGE) {
        recordToolCall(
            call,
            Status.SUCCESS,
            "The tool is running; another entry follows when its client fetches the result");
      }
    } else if (response.result().isMissingNode()) {
      recordToolCall(call, Status.ERROR, "JSON-RPC error " + response.error().path("code").asInt());
    } else if (response.result().path("isError").asBoolean()) {
      recordToolCall(call, Status.ERROR, "The tool reported an error");
    } else if (response.result().path("resultType").asText().equals("input_required")) {
      recordToolCall(call, Status.SUCCESS, "The tool asked for more input");
    } else {
      recordToolCall(call, Status.SUCCESS, null);
    }
  }

  private void recordToolCall(Call call, Status status, @Nullable String detail) {
    if (isToolCall(call)) {
      JsonNode params = call.body().path("params");
      JsonNode arguments = params.path("arguments");
      String sent = params.path("name").asText();
      Event event =
          event(call, Event.TOOL_CALL, status)
              .tool(
                  call.route().merged() ? sent : call.route().namespace().name(sent).orElse(sent),
                  Json.string(arguments, "action"))
              .arguments(arguments)
              .duration(call.elapsed())
              .detail(detail);
      Event whole =
          call.state(Verdict.class)
              .map(verdict -> event.judged(facts(call, verdict)))
              .orElse(event);
      call.client().afterResponse(() -> audit.record(whole));
    }
  }

  private static ObjectNode facts(Call call, Verdict verdict) {
    Caller caller = call.sender().caller();
    ObjectNode facts =
        Json.object()
            .put("verdict", verdict.name().toLowerCase(Locale.ROOT))
            .put("user_id", caller.userId())
            .put("client_id", caller.clientId())
            .removeNulls()
            .set("scopes", Json.array(caller.scopes().names()));
    if (!caller.roles().isEmpty()) {
      facts.set("roles", Json.array(caller.roles()));
    }
    call.state(ToolDefinition.class)
        .ifPresent(
            tool -> facts.put("read_only", tool.readOnly()).put("harmless", tool.harmless()));
    return facts;
  }

  private static boolean isToolCall(Call call) {
    return Message.TOOL_CALL.equals(Json.string(call.body(), "method"));
  }

  private static Event event(Call call, String kind, Status status) {
    return call.sender()
        .caller()
        .event(kind, status, call.sender().actor())
        .upstream(call.route().id());
  }
}
