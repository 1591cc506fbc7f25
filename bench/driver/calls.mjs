// The events of a client that comes through the front door. Each reply is checked, so that no
// figure is ever the time of a refusal.
import { randomUUID } from "node:crypto";
import { SECRETS, TOOL_TEXT } from "./neighbours.mjs";

export const HOST = "gate.example.com";

const TOOL = { name: "search", arguments: { query: "opening hours over the holidays", limit: 10 } };
export const TOOL_CALL = { jsonrpc: "2.0", id: 7, method: "tools/call", params: TOOL };

export function check(holds, what, reply) {
  if (!holds) throw new Error(`Expected ${what}, but got ${JSON.stringify(reply).slice(0, 1000)}`);
}

const multi = (values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [name, [value]]));

export function httpEvent(httpMethod, path, { headers: own, query = {}, body = null, authorizer } = {}) {
  const headers = {
    Accept: "application/json, text/event-stream",
    "Accept-Encoding": "gzip",
    "Content-Type": "application/json",
    Host: "abcdef1234.execute-api.us-east-1.amazonaws.com",
    "User-Agent": "bench/1.0",
    Via: "2.0 0123456789abcdef0123456789abcdef.cloudfront.net (CloudFront)",
    "X-Amz-Cf-Id": "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQR==",
    "X-Amzn-Trace-Id": "Root=1-6955b900-0123456789abcdef01234567",
    "X-Forwarded-For": "192.0.2.1, 198.51.100.1",
    "X-Forwarded-Port": "443",
    "X-Forwarded-Proto": "https",
    "x-gatehouse-host": HOST,
    "x-gatehouse-ip": "192.0.2.1",
    "x-gatehouse-origin": SECRETS.origin,
    ...own,
  };
  const requestContext = {
    resourcePath: path,
    httpMethod,
    path: `/prod${path}`,
    stage: "prod",
    requestId: randomUUID(),
    requestTimeEpoch: Date.now(),
    identity: { sourceIp: "198.51.100.1", userAgent: headers["User-Agent"] },
    domainName: headers.Host,
    accountId: "123456789012",
    apiId: "abcdef1234",
    authorizer,
  };
  return {
    resource: path,
    path,
    httpMethod,
    headers,
    multiValueHeaders: multi(headers),
    queryStringParameters: query,
    multiValueQueryStringParameters: multi(query),
    requestContext,
    body,
    isBase64Encoded: false,
  };
}

export function formEvent(path, fields, headers) {
  const body = new URLSearchParams(fields).toString();
  const type = { "Content-Type": "application/x-www-form-urlencoded" };
  return httpEvent("POST", path, { body, headers: { ...headers, ...type } });
}

export async function authorize(authorizer, authorization, effect = "Allow") {
  const answer = await authorizer.invoke({
    type: "REQUEST",
    methodArn: "arn:aws:execute-api:us-east-1:123456789012:abcdef1234/prod/POST/mcp",
    ...httpEvent("POST", "/mcp", { headers: { Authorization: authorization } }),
  });
  check(answer.reply.policyDocument.Statement[0].Effect === effect, effect, answer.reply);
  return answer;
}

/** One message through both functions: `{authorizerMs, mcpMs, reply}`. */
export async function send({ authorizer, mcp }, authorization, message, headers) {
  const allowed = await authorize(authorizer, authorization);
  const { ms, reply } = await mcp.invoke(
    httpEvent("POST", "/mcp", {
      headers: { Authorization: authorization, ...headers },
      body: JSON.stringify(message),
      authorizer: allowed.reply.context,
    }),
  );
  return { authorizerMs: allowed.ms, mcpMs: ms, reply };
}

/** Shakes hands as a client of 2025-11-25, and gives what `callTool` needs. */
export async function connect(functions, authorization) {
  const params = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "bench", version: "1" } };
  const { reply } = await send(functions, authorization, { jsonrpc: "2.0", id: 1, method: "initialize", params });
  const [session] = reply.multiValueHeaders["Mcp-Session-Id"] ?? [];
  check(session, "a session", reply);
  const headers = { "Mcp-Session-Id": session, "MCP-Protocol-Version": params.protocolVersion };
  return { authorization, message: TOOL_CALL, headers };
}

/** A client of 2026-07-28, which has no handshake. */
export function stateless(authorization) {
  const _meta = {
    "io.modelcontextprotocol/protocolVersion": "2026-07-28",
    "io.modelcontextprotocol/clientCapabilities": {},
  };
  const headers = { "MCP-Protocol-Version": "2026-07-28", "Mcp-Method": "tools/call", "Mcp-Name": TOOL.name };
  return { authorization, message: { ...TOOL_CALL, params: { ...TOOL, _meta } }, headers };
}

export async function callTool(functions, { authorization, message, headers }) {
  const answer = await send(functions, authorization, message, headers);
  check(answer.reply.body.includes(TOOL_TEXT), "the tool's result", answer.reply);
  return answer;
}

export async function admin(instance, event) {
  const { ms, reply } = await instance.invoke(event);
  check(reply.ok, `${event.action} to succeed`, reply);
  return { ms, result: reply.result };
}

export async function floorRead(floor) {
  const { ms, reply } = await floor.invoke({});
  check(reply === 2, "the floor to read a token and its owner", reply);
  return ms;
}
