"""Runs a stdio MCP server for each JSON-RPC message that Gatehouse sends."""

import os
import sys
from typing import Any

from mcp.client.stdio import StdioServerParameters
from mcp_lambda import stdio_server_adapter

SERVER = StdioServerParameters(
    command=sys.executable,
    args=["-m", "mcp_server_time", "--local-timezone", "UTC"],
    # The server gets these and a few basics such as PATH, but not the function's AWS credentials.
    env={"PYTHONPATH": os.pathsep.join(sys.path)},
)


def handler(event: dict[str, Any], context: Any) -> Any:
    return stdio_server_adapter(SERVER, event, context)
