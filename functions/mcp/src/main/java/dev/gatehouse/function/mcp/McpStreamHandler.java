package dev.gatehouse.function.mcp;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** The MCP endpoint with its replies streamed, for API Gateway's STREAM mode and no other. */
public final class McpStreamHandler extends FunctionHandler {
  public McpStreamHandler() {
    this(Host.system());
  }

  public McpStreamHandler(Host host) {
    super(host, McpStreamFunction.class, McpStreamPriming.class);
  }
}
