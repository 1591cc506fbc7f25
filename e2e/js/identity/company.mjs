import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

import { callTool } from "../panel/tour.mjs";
import { launchBrowser } from "../support/browser.mjs";
import { startEverything } from "../support/everything.mjs";
import { startGatehouse } from "../support/gatehouse.mjs";
import { startCallback } from "../support/loopback.mjs";
import { connectByOAuth, toolNames } from "../support/oauth-app.mjs";

export const CLIENT = { id: "gatehouse", secret: "a-secret-for-tests" };

const POLICY = `
unlisted: deny
domains:
  chat: { tools: { echo: read } }
  maths: { tools: { get-sum: read } }
roles:
  talkers: { groups: [support], scopes: ["chat:read"] }
  counters: { groups: [finance], scopes: ["maths:read"] }
`;

/**
 * What must hold against any real provider, which has ann in the group support and bob in finance.
 * `provider` is `{issuer, allow(redirectUri), signIn(page, name), disable(name)}`.
 */
export async function eachGetsTheToolsOfTheirGroup(t, provider) {
  const [upstream, browser, callback] = await Promise.all([startEverything(), launchBrowser(), startCallback()]);
  t.after(() => Promise.all([upstream.stop(), browser.close(), callback.stop()]));
  const gatehouse = await startGatehouse({
    upstream: upstream.url,
    policyText: POLICY,
    secrets: { oidc: CLIENT.secret },
    settings: { OIDC_ISSUER: provider.issuer, OIDC_CLIENT_ID: CLIENT.id, OIDC_CLIENT_SECRET: "oidc", OIDC_RECHECK: 10, RATE_LIMIT_MAX: 1000 },
  });
  t.after(() => gatehouse.stop());
  await provider.allow(`${gatehouse.base}/cp/login/sso/callback`);

  const connect = (name) =>
    connectByOAuth(gatehouse.url, callback, async (url) => {
      const page = await browser.newPage();
      page.setDefaultTimeout(90_000);
      await page.goto(url);
      await page.getByRole("link", { name: "Sign in with your company account" }).click();
      await provider.signIn(page, name);
      await page.click("[name=decision][value=approve]");
      await page.waitForURL(`${callback.url}?**`);
      return new URL(page.url());
    });
  const ann = await connect("ann");
  const bob = await connect("bob");
  t.after(() => Promise.all([ann.client.close(), bob.client.close()]));
  assert.deepEqual(await toolNames(ann.client), ["echo"]);
  assert.deepEqual(await toolNames(bob.client), ["get-sum"]);
  assert.equal((await ann.client.callTool({ name: "echo", arguments: { message: "hi" } })).content[0].text, "Echo: hi");
  assert.equal(await callTool(gatehouse, ann.token, "get-sum", { a: 1, b: 2 }), 403);

  const { token } = await gatehouse.createToken("bob@example.com");
  await provider.disable("bob");
  while ((await callTool(gatehouse, token, "get-sum", { a: 1, b: 2 })) === 200) await sleep(500);
  const events = (await gatehouse.json(["activity"])).filter((entry) => entry.event === "user.lapse");
  assert.deepEqual(events.map((entry) => entry.user), ["bob@example.com"]);
  assert.equal(await callTool(gatehouse, bob.token, "get-sum"), 401);
  assert.equal(await callTool(gatehouse, ann.token, "echo", { message: "still here" }), 200);
}
