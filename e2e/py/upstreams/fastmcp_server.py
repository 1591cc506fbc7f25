"""A FastMCP server as it comes. It runs in .tools/fastmcp, prints its URL, and ends when its input closes."""

import socket
import sys
import threading

import uvicorn
from fastmcp import FastMCP  # type: ignore[import-not-found]

server = FastMCP("notes")
notes: list[str] = []


def add_note(text: str) -> int:
    notes.append(text)
    return len(notes)


def last_note() -> str:
    return notes[-1]


server.tool(add_note)
server.tool(last_note, annotations={"readOnlyHint": True})

with socket.create_server(("127.0.0.1", 0)) as listener:
    http = uvicorn.Server(uvicorn.Config(server.http_app(), log_level="warning"))
    threading.Thread(target=http.run, args=([listener],), daemon=True).start()
    print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    sys.stdin.read()
