package dev.gatehouse.function.mcp.filter;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.session.EventIds;
import dev.gatehouse.policy.Policy;
import jakarta.inject.Singleton;

/** Lets through only the messages that the caller may see, and that its revision has. */
@Singleton
public final class NotificationFilter implements CallStep {
  private final Policy policy;

  NotificationFilter(Policy policy) {
    this.policy = policy;
  }

  @Override
  public boolean relay(Call call, ObjectNode message) {
    boolean hearsChanges = !call.isNewest() || call.isStandalone();
    if (message.has("id")) {
      // Only a request that the client can answer gets this far.
      return true;
    }
    return switch (message.path("method").asText()) {
      // Among several upstreams, none may report on another's call.
      case "notifications/progress" ->
          !call.route().merged()
              || call.route().isToAll()
              || call.state(EventIds.Resumption.class).isPresent()
              || message
                  .path("params")
                  .path("progressToken")
                  .equals(call.message().meta().get("progressToken"));
      case "notifications/subscriptions/acknowledged" -> call.partDeadline() == null;
      case "notifications/message" ->
          !call.isNewest() || call.message().meta().has("io.modelcontextprotocol/logLevel");
      case "notifications/tools/list_changed",
          "notifications/prompts/list_changed",
          "notifications/resources/list_changed" ->
          hearsChanges;
      case "notifications/cancelled", "notifications/elicitation/complete" ->
          !call.isNewest() && call.client().isLive();
      case "notifications/resources/updated" ->
          hearsChanges
              && policy
                  .resource(
                      call.route().namespace().uri(message.path("params").path("uri").asText()))
                  .metBy(call.held());
      default -> false;
    };
  }
}
