package dev.gatehouse.function.mcp.stream;

/**
 * A reply whose runtime can work on once the client has it. Lambda freezes an instance only when
 * that asks for its next event.
 */
public interface AfterResponse {
  void defer(Runnable work);
}
