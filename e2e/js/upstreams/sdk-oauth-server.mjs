import { DemoInMemoryAuthProvider } from "@modelcontextprotocol/sdk/examples/server/demoInMemoryOAuthProvider.js";
import { requireBearerAuth } from "@modelcontextprotocol/sdk/server/auth/middleware/bearerAuth.js";
import { getOAuthProtectedResourceMetadataUrl, mcpAuthRouter } from "@modelcontextprotocol/sdk/server/auth/router.js";
import { createMcpExpressApp } from "@modelcontextprotocol/sdk/server/express.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";

import { serve } from "../support/loopback.mjs";

/** The SDK's provider, where the cookie `account` says who is signed in. */
class Accounts extends DemoInMemoryAuthProvider {
  owners = new Map();

  authorize(client, params, response) {
    return super.authorize(client, { ...params, account: /\baccount=(\w+)/.exec(response.req.headers.cookie)[1] }, response);
  }

  async exchangeAuthorizationCode(client, code) {
    const account = this.codes.get(code)?.params.account;
    const tokens = await super.exchangeAuthorizationCode(client, code);
    this.owners.set(tokens.access_token, account);
    return tokens;
  }

  async revokeToken(_client, { token }) {
    this.tokens.delete(token);
  }
}

/** An MCP server behind the official SDK's OAuth routes, whose tool `me` names the account: `{url, signedIn, stop}`. */
export async function startOAuthServer() {
  const app = createMcpExpressApp();
  const { origin, stop } = await serve(app);
  const resource = new URL("/mcp", origin);
  const provider = new Accounts((asked) => asked?.href === resource.href);
  app.use(mcpAuthRouter({ provider, issuerUrl: new URL(origin), resourceServerUrl: resource }));
  app.all("/mcp", requireBearerAuth({ verifier: provider, resourceMetadataUrl: getOAuthProtectedResourceMetadataUrl(resource) }), async (request, response) => {
    const server = new McpServer({ name: "tracker", version: "1" });
    server.registerTool("me", { annotations: { readOnlyHint: true } }, () => ({ content: [{ type: "text", text: provider.owners.get(request.auth.token) }] }));
    const transport = new StreamableHTTPServerTransport({});
    await server.connect(transport);
    await transport.handleRequest(request, response, request.body);
  });
  return { url: resource.href, signedIn: () => [...provider.tokens.keys()].map((token) => provider.owners.get(token)), stop };
}
