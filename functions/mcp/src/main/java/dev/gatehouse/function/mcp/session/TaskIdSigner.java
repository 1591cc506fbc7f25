package dev.gatehouse.function.mcp.session;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.json.Json;
import dev.gatehouse.upstream.Protocol;
import jakarta.inject.Singleton;

/** Signs the task ids that go to a client, wherever a revision puts them. */
@Singleton
public final class TaskIdSigner implements CallStep {
  private final SignedIds ids;

  TaskIdSigner(SignedIds ids) {
    this.ids = ids;
  }

  @Override
  public void apply(Call call) {
    signTasks(call, call.message().method(), call.response().result());
  }

  @Override
  public boolean relay(Call call, ObjectNode message) {
    signRelatedTask(call, message.path("params"));
    return true;
  }

  private void signTasks(Call call, String method, JsonNode result) {
    // The result of tasks/result is the tool's own, as is that of a call that made no task.
    boolean isTask =
        (method.startsWith("tasks/") && !method.equals("tasks/result"))
            || result.path("resultType").asText().equals("task");
    if (isTask) {
      signTask(call, result);
    }
    if (method.equals(Message.TOOL_CALL)) {
      signTask(call, result.path("task"));
    }
    signRelatedTask(call, result);
  }

  private void signRelatedTask(Call call, JsonNode resultOrParams) {
    signTask(call, resultOrParams.path(Protocol.META).path(Protocol.RELATED_TASK));
  }

  private void signTask(Call call, JsonNode holder) {
    String id = Json.string(holder, TaskIds.TASK_ID);
    if (id != null && holder instanceof ObjectNode object) {
      object.put(TaskIds.TASK_ID, ids.sign(call, SignedIds.TASK, id));
    }
  }
}
