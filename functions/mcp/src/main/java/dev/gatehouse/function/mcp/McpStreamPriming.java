package dev.gatehouse.function.mcp;

import jakarta.inject.Singleton;

/** The same calls as {@link McpPriming}, with their replies in the streamed format. */
@Singleton
record McpStreamPriming(McpPriming calls, McpStreamFunction function) implements Runnable {
  @Override
  public void run() {
    calls.callTools(function);
  }
}
