// What the functions call besides the store, each on loopback in this process.
import { randomBytes, randomUUID } from "node:crypto";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { serve } from "../../e2e/js/support/loopback.mjs";

export const SECRETS = { signing: randomBytes(32).toString("hex"), origin: randomBytes(32).toString("hex") };
export const TOOL_TEXT = "A page of results. ".repeat(25);

/** Secrets Manager's GetSecretValue, and the credentials endpoint that SnapStart uses. */
export function startAws() {
  return serve(async (request, response) => {
    if (request.url === "/credentials") {
      const Expiration = new Date(Date.now() + 3_600_000).toISOString();
      response.end(JSON.stringify({ AccessKeyId: "bench", SecretAccessKey: "bench", Token: "bench", Expiration }));
      return;
    }
    const { SecretId, VersionStage } = await json(request);
    const found = VersionStage === "AWSCURRENT";
    const secret = {
      ARN: `arn:aws:secretsmanager:us-east-1:123456789012:secret:${SecretId}`,
      CreatedDate: 1.767225600123e9,
      Name: SecretId,
      SecretString: SECRETS[SecretId],
      VersionId: randomUUID(),
      VersionStages: [VersionStage],
    };
    response.statusCode = found ? 200 : 400;
    response.end(JSON.stringify(found ? secret : { __type: "ResourceNotFoundException" }));
  });
}

const serverInfo = { name: "bench", version: "1" };
const RESULTS = {
  ping: {},
  initialize: { protocolVersion: "2025-11-25", capabilities: { tools: {} }, serverInfo },
  "tools/list": { tools: [{ name: "search", inputSchema: { type: "object" }, annotations: { readOnlyHint: true } }] },
  "tools/call": { content: [{ type: "text", text: TOOL_TEXT }] },
};

/** An MCP server with sessions and event streams, whose one tool does no work. `results` has JSON texts to answer with instead. */
export function startUpstream({ listMs = 0, results = {} } = {}) {
  return serve(async (request, response) => {
    const { id, method } = request.method === "POST" ? await json(request) : {};
    if (id === undefined) {
      response.writeHead({ POST: 202, DELETE: 200 }[request.method] ?? 405).end();
      return;
    }
    if (listMs && method === "tools/list") await sleep(listMs);
    const result = results[method] ?? JSON.stringify(RESULTS[method]);
    const outcome = result ? `"result":${result}` : '"error":{"code":-32601,"message":"Unknown"}';
    response.setHeader("content-type", "text/event-stream");
    if (method === "initialize") response.setHeader("mcp-session-id", randomUUID());
    response.end(`event: message\ndata: {"jsonrpc":"2.0","id":${JSON.stringify(id)},${outcome}}\n\n`);
  });
}
