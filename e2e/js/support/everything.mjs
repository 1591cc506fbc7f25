import { randomUUID } from "node:crypto";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { createServer } from "@modelcontextprotocol/server-everything/dist/server/index.js";
import { serve } from "./loopback.mjs";

/** Hosts server-everything on the HTTP+SSE transport of 2024-11-05 alone: `{url, stop}`. */
export async function startEverythingOverSse() {
  const connections = new Map();
  const { origin, stop } = await serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, origin);
    const known = connections.get(searchParams.get("sessionId"));
    if (request.method === "POST" && known) return known.handlePostMessage(request, response);
    if (request.method !== "GET" || pathname !== "/sse") return response.writeHead(404).end();
    const { server, cleanup } = createServer();
    const transport = new SSEServerTransport("/message", response);
    connections.set(transport.sessionId, transport);
    transport.onclose = () => (connections.delete(transport.sessionId), cleanup(transport.sessionId));
    return server.connect(transport);
  });
  return { url: `${origin}/sse`, stop };
}

/**
 * Hosts the official server-everything, with sessions: `{url, requests, stop}`, where `requests`
 * holds the method and headers of each request. Its own launcher would listen on every interface.
 */
export async function startEverything() {
  const sessions = new Map();
  const requests = [];

  async function newSession() {
    const { server, cleanup } = createServer();
    const transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (id) => sessions.set(id, transport),
    });
    transport.onclose = () => {
      sessions.delete(transport.sessionId);
      cleanup(transport.sessionId);
    };
    await server.connect(transport);
    return transport;
  }

  const { origin, stop } = await serve(async (request, response) => {
    requests.push({ method: request.method, headers: request.headers });
    const id = request.headers["mcp-session-id"];
    const transport = id ? sessions.get(id) : await newSession();
    if (transport) await transport.handleRequest(request, response);
    else response.writeHead(404).end();
  });

  return {
    url: `${origin}/mcp`,
    requests,
    async stop() {
      await Promise.all([...sessions.values()].map((transport) => transport.close()));
      await stop();
    },
  };
}
