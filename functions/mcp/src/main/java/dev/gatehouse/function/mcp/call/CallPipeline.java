package dev.gatehouse.function.mcp.call;

import dev.gatehouse.audit.Log;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamResponse;
import jakarta.inject.Singleton;
import java.util.List;

/** Takes one request from a known caller through the steps, and makes any refusal its response. */
@Singleton
public final class CallPipeline {
  /** How a call ended. The call holds whatever its steps kept. */
  public record Result(Call call, McpResponse response) {}

  private final List<CallStep> steps;
  private final Policy policy;
  private final Log log;

  CallPipeline(CallSteps steps, Policy policy, Log log) {
    this.steps = steps.inOrder();
    this.policy = policy;
    this.log = log;
  }

  /** Throws only if Gatehouse itself failed, or could not reach its store or its secrets. */
  public Result run(McpRequest request, ClientChannel client) {
    Call call = new Call(request, client, steps, policy.expand(request.sender().caller().scopes()));
    McpResponse response;
    try {
      call.applySteps();
      response = answer(call.response(), client);
    } catch (RuntimeException e) {
      RuntimeException failure =
          e instanceof UpstreamFault fault && !call.route().id().isEmpty()
              ? fault.of(call.route().id())
              : e;
      call.fail(failure);
      response = refusal(call, failure).answering(call.id());
    } finally {
      for (CallStep step : steps) {
        step.end(call);
      }
    }
    return new Result(call, response);
  }

  private static McpResponse answer(UpstreamResponse given, ClientChannel client) {
    List<String> messages =
        given.response() == null ? List.of() : client.remaining(Json.text(given.response()));
    return new McpResponse(given.status(), messages, given.session(), null);
  }

  private McpError refusal(Call call, RuntimeException cause) {
    if (cause instanceof McpError error) {
      return error;
    }
    if (!(cause instanceof UpstreamFault fault)) {
      throw cause;
    }
    String text = String.valueOf(fault.getMessage());
    log.warn(call.sender().actor().correlationId(), text);
    // A request gets a 200, since a 5xx makes some clients repeat a call that may have run.
    int status = call.id().isMissingNode() ? 502 : 200;
    return new McpError(
        status, Protocol.INTERNAL_ERROR, text, Json.object().put("upstream", fault.reason()), null);
  }
}
