package dev.gatehouse.function.mcp.parse;

import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import jakarta.inject.Singleton;

/**
 * Reads the body as JSON. A refusal waits for {@link MessageCheck}, so that it is rate limited too.
 */
@Singleton
public final class BodyParser implements CallStep {
  /** Why the body is not JSON. */
  record Unreadable(McpError error) {}

  @Override
  public void apply(Call call) {
    if (call.request().kind() == McpRequest.Kind.MESSAGE) {
      try {
        call.parsed(Message.parse(call.request().body()));
      } catch (McpError e) {
        call.keep(Unreadable.class, new Unreadable(e));
      }
    }
  }
}
