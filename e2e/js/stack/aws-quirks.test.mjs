// The official clients against `gatehouse dev` acting as if AWS were not as Gatehouse assumes.
import assert from "node:assert/strict";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { newSdk, oldSdk, sdkClient } from "../oauth/sdk.mjs";
import { launchBrowser } from "../support/browser.mjs";
import { launcher } from "../support/gatehouse.mjs";
import { serve, startCallback } from "../support/loopback.mjs";
import { run, start } from "../support/process.mjs";

const QUIRKS = ["--simulate", "no-context-headers", "--simulate", "no-status-rewrite"];
const user = { email: "ann@example.com", password: "correct horse battery staple" };
const world = { user };
let data, port, token;

async function cli(args, input) {
  const { status, stdout, stderr } = await run(launcher, [...args, "--data", data, "--json"], { input });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

async function withDev(flags, env, use) {
  const dev = start(launcher, ["dev", "--port", port, "--data", data, ...QUIRKS, ...flags], { env });
  try {
    const [url] = await dev.waitFor(/http:\S+\/mcp(?=\s)/);
    await use({ ...world, gatehouse: { url } });
  } finally {
    await dev.stop();
  }
}

const challengeAt = async (url) => (await fetch(url, { method: "POST" })).headers.get("www-authenticate");

/** The error that a call beyond the token's scopes ends in. */
async function refusalAt(url) {
  const client = new Client({ name: "test", version: "1" });
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { requestInit }));
  try {
    return await client.callTool({ name: "list-tokens", arguments: {} }).then(assert.fail, (error) => error);
  } finally {
    await client.close();
  }
}

before(async () => {
  data = await mkdtemp(join(tmpdir(), "gatehouse-"));
  await cli(["users", "add", user.email, "--password-stdin"], `${user.password}\n`);
  ({ token } = await cli(["tokens", "create", "--user", user.email, "--name", "test", "--scopes", "tools:read"]));
  world.browser = await launchBrowser();
  world.callback = await startCallback();
  // The challenge must name the port before the gateway starts.
  const spare = await serve(() => {});
  port = new URL(spare.origin).port;
  await spare.stop();
});

after(async () => {
  await Promise.all([world.browser?.close(), world.callback?.stop()]);
  await rm(data, { recursive: true, force: true, maxRetries: 5 });
});

test("at the front door they find OAuth with no challenge, and a refusal still names its scope", () =>
  withDev([], {}, async (here) => {
    assert.equal(await challengeAt(here.gatehouse.url), null);
    await sdkClient(here, oldSdk);
    await sdkClient(here, newSdk);
    const refusal = await refusalAt(here.gatehouse.url);
    assert.equal(refusal.code, -32003);
    assert.match(refusal.message, /system:read/);
  }));

test("with FrontDoorRewrite off a refusal is a real 403", () =>
  withDev([], { GATEHOUSE_FRONT_DOOR_REWRITE: "false" }, async (here) => {
    const refusal = await refusalAt(here.gatehouse.url);
    assert.equal(refusal.code, 403);
    assert.match(refusal.message, /system:read/);
  }));

test("at a stage URL they cannot connect with no challenge", () =>
  withDev(["--stage", "prod"], {}, async (here) => {
    assert.equal(await challengeAt(here.gatehouse.url), null);
    await assert.rejects(sdkClient(here, oldSdk), /403/);
  }));

test("at a stage URL they connect and refresh with FixedChallengeUrl", () =>
  withDev(["--stage", "prod", "--parameter", `FixedChallengeUrl=http://127.0.0.1:${port}/prod`], {}, async (here) => {
    await sdkClient(here, oldSdk);
    await sdkClient(here, newSdk);
  }));

test("dev names the parameters that it takes, and refuses a bad value", async () => {
  for (const [given, told] of [
    ["MemorySize=512", /takes .*WafRateLimit/],
    ["WafRateLimit=many", /WafRateLimit must be a whole number/],
  ]) {
    const { status, stderr } = await run(launcher, ["dev", "--port", "0", "--data", data, "--parameter", given]);
    assert.equal(status, 2);
    assert.match(stderr, told);
  }
});
