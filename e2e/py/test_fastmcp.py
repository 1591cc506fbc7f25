"""A Python FastMCP server behind `gatehouse dev`."""

from collections.abc import Iterator

import anyio
import pytest
from mcp import MCPError

from harness import gatehouse
from upstream_harness import connect, serving, text_of

# FastMCP answers the second with a redirect to the first.
PATHS = ["/mcp", "/mcp/"]


@pytest.fixture(scope="module")
def origin() -> Iterator[str]:
    with serving("fastmcp", "fastmcp_server.py") as url:
        yield url


@pytest.mark.parametrize("path", PATHS)
def test_clients_of_both_eras_call_the_tools_that_their_tokens_allow(origin: str, path: str) -> None:
    async def run(url: str, writer: str, reader: str, mode: str) -> None:
        note = f"héllo from {mode} at {path}"
        async with connect(url, writer, mode) as client:
            assert int(text_of(await client.call_tool("add_note", {"text": note}))) > 0
        async with connect(url, reader, mode) as client:
            assert [tool.name for tool in (await client.list_tools()).tools] == ["last_note"]
            assert text_of(await client.call_tool("last_note", {})) == note
            with pytest.raises(MCPError, match="tools:write"):
                await client.call_tool("add_note", {"text": "refused"})

    with gatehouse(upstream=origin + path) as dev:
        tokens = [dev.create_token("admin@example.com", scope) for scope in ("tools:write", "tools:read")]
        for mode in ("legacy", "auto"):
            anyio.run(run, dev.url, tokens[0], tokens[1], mode)
