package dev.gatehouse.function.mcp.filter;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.policy.Policy;
import jakarta.inject.Singleton;

/** Lets through only the notifications that the caller may see, and that its revision has. */
@Singleton
public final class NotificationFilter implements CallStep {
  private final Policy policy;

  NotificationFilter(Policy policy) {
    this.policy = policy;
  }

  @Override
  public boolean relay(Call call, ObjectNode message) {
    return switch (message.path("method").asText()) {
      case "notifications/progress", "notifications/subscriptions/acknowledged" -> true;
      case "notifications/message" ->
          !call.isNewest() || call.message().meta().has("io.modelcontextprotocol/logLevel");
      case "notifications/tools/list_changed",
          "notifications/prompts/list_changed",
          "notifications/resources/list_changed" ->
          !call.isNewest();
      case "notifications/resources/updated" ->
          !call.isNewest()
              && policy.resource(message.path("params").path("uri").asText()).metBy(call.held());
      default -> false;
    };
  }
}
