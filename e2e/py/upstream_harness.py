"""Runs the servers in upstreams/, and connects the official client to the gate before them."""

import subprocess
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Any

import httpx2
from mcp import Client
from mcp.client.streamable_http import streamable_http_client
from mcp.types import CallToolResult, TextContent

from harness import ROOT, environment


@contextmanager
def serving(tool: str, script: str) -> Iterator[str]:
    """The origin of a script that runs with the libraries in `.tools/TOOL`."""
    command = [ROOT / ".tools" / tool / "bin/python", ROOT / "e2e/py/upstreams" / script]
    dummy = {"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test"}
    env = environment({"FASTMCP_CHECK_FOR_UPDATES": "off", **dummy})
    with subprocess.Popen(
        command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as child:
        assert child.stdout is not None
        try:
            origin = child.stdout.readline().strip()
            assert origin, f"{script} ended before it printed its URL."
            yield origin
        finally:
            child.terminate()


@asynccontextmanager
async def connect(url: str, token: str, mode: str, **options: Any) -> AsyncIterator[Client]:
    headers = {"Authorization": f"Bearer {token}"}
    async with (
        httpx2.AsyncClient(headers=headers, timeout=120, trust_env=False) as http,
        Client(streamable_http_client(url, http_client=http), mode=mode, **options) as client,
    ):
        yield client


def text_of(result: CallToolResult) -> str:
    (content,) = result.content
    assert isinstance(content, TextContent)
    assert not result.is_error, content.text
    return content.text
