"""A FastMCP proxy that asks for a Bearer token: fastmcp_proxy.py UPSTREAM PORT TOKEN default|fastest."""

import asyncio
import sys

from fastmcp import Client
from fastmcp.server import create_proxy
from fastmcp.server.auth.providers.jwt import StaticTokenVerifier


async def serve(upstream: str, port: int, token: str, fastest: bool) -> None:
    auth = StaticTokenVerifier({token: {"client_id": "bench", "scopes": []}})
    if not fastest:
        await create_proxy(upstream, auth=auth).run_http_async(host="127.0.0.1", port=port)
        return
    # A client that is already connected has its one session used for every caller.
    async with Client(upstream) as session:
        await create_proxy(session, auth=auth).run_http_async(
            host="127.0.0.1", port=port, json_response=True, log_level="error", show_banner=False
        )


asyncio.run(serve(sys.argv[1], int(sys.argv[2]), sys.argv[3], sys.argv[4] == "fastest"))
