package dev.gatehouse.function.mcp.session;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.json.Json;
import dev.gatehouse.upstream.Protocol;
import jakarta.inject.Singleton;

/**
 * Refuses a task id that is not this user's, and puts the upstream's own id back in the message.
 */
@Singleton
public final class TaskIds implements CallStep {
  static final String TASK_ID = "taskId";

  private static final String TASKS_EXTENSION = "io.modelcontextprotocol/tasks";

  private final SignedIds ids;

  TaskIds(SignedIds ids) {
    this.ids = ids;
  }

  @Override
  public void apply(Call call) {
    Message message = call.message();
    if (message.method().startsWith("tasks/")) {
      requireTasksExtension(call);
      verify(call, message.params());
    }
    if (message.meta().has(Protocol.RELATED_TASK)) {
      ObjectNode related =
          Json.object().set(TASK_ID, message.meta().path(Protocol.RELATED_TASK).get(TASK_ID));
      verify(call, related);
      Protocol.member(message.params(), Protocol.META).set(Protocol.RELATED_TASK, related);
    }
  }

  /** SEP-2663 puts this refusal before "not found", so it cannot be left to the upstream. */
  private static void requireTasksExtension(Call call) {
    JsonNode declared = call.message().meta().path(Protocol.CLIENT_CAPABILITIES);
    if (call.isNewest() && !declared.path("extensions").has(TASKS_EXTENSION)) {
      ObjectNode data = Json.object();
      data.putObject("requiredCapabilities").putObject("extensions").putObject(TASKS_EXTENSION);
      String text = "The client has not declared the tasks extension.";
      throw new McpError(400, Protocol.MISSING_CAPABILITY, text, data, null);
    }
  }

  private void verify(Call call, ObjectNode holder) {
    holder.put(
        TASK_ID,
        ids.verify(call, SignedIds.TASK, Message.required(holder, TASK_ID))
            .orElseThrow(() -> call.error(200, Protocol.INVALID_PARAMS, "Task not found.")));
  }
}
