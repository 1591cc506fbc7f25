import assert from "node:assert/strict";

import { Client, StreamableHTTPClientTransport, UnauthorizedError } from "@modelcontextprotocol/client";

/** The official client with this auth provider, connected. */
export async function connectWith(url, authProvider, options) {
  const client = new Client({ name: "test", version: "1" }, options);
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { authProvider }));
  return client;
}

/** Connects knowing only the URL. `visit` takes a browser from the authorization URL to the callback, and gives that URL. */
export async function connectByOAuth(url, callback, visit) {
  const saved = {};
  const authProvider = {
    redirectUrl: callback.url,
    clientMetadata: { client_name: "SDK", redirect_uris: [callback.url], token_endpoint_auth_method: "none" },
    redirectToAuthorization: (to) => (saved.visit = to),
  };
  for (const name of ["clientInformation", "tokens", "codeVerifier", "discoveryState"]) {
    authProvider[name] = () => saved[name];
    authProvider[`save${name[0].toUpperCase()}${name.slice(1)}`] = (value) => (saved[name] = value);
  }
  const first = new StreamableHTTPClientTransport(new URL(url), { authProvider });
  await assert.rejects(new Client({ name: "test", version: "1" }).connect(first), UnauthorizedError);
  await first.finishAuth((await visit(`${saved.visit}`)).searchParams);
  return { client: await connectWith(url, authProvider), token: saved.tokens.access_token };
}

export const toolNames = async (client) => (await client.listTools()).tools.map((tool) => tool.name).sort();
