import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { startEverything } from "../support/everything.mjs";
import { launcher, startGatehouse } from "../support/gatehouse.mjs";
import { environment } from "../support/process.mjs";
import { clients, connect, firstToken, names, overHttp } from "./clients.mjs";

const ECHO = { name: "echo", arguments: { message: "héllo 🌍" } };
const WRITE = { name: "toggle-simulated-logging", arguments: {} };
const old = clients["the old client"];
const newest = clients["the new client, on 2026-07-28 alone"];

let everything, gatehouse, ann, all, reader, direct;

before(async (t) => {
  everything = await startEverything();
  gatehouse = await startGatehouse({ upstream: everything.url, settings: { RATE_LIMIT_MAX: 1000, STREAMING: false } });
  ann = await gatehouse.addUser("ann@example.com");
  all = (await gatehouse.createToken(ann.email, "*")).token;
  reader = (await gatehouse.createToken(ann.email, "tools:read")).token;
  const client = await connect(t, { create: () => old.create({}) }, new old.Http(new URL(everything.url)));
  direct = (await client.listTools()).tools;
});

after(async () => {
  await gatehouse?.stop();
  await everything?.stop();
});

async function echoes(client) {
  assert.equal((await client.callTool(ECHO)).content[0].text, "Echo: héllo 🌍");
}

for (const [name, kind] of Object.entries(clients)) {
  describe(name, () => {
    test("lists and uses server-everything's tools, resources and prompts", async (t) => {
      const client = await overHttp(t, kind, gatehouse.url, `Bearer ${all}`);

      assert.deepEqual(names(await client.listTools()), names({ tools: direct }));
      await echoes(client);
      const [{ uri }] = (await client.listResources()).resources;
      assert.equal((await client.readResource({ uri })).contents[0].uri, uri);
      assert.equal((await client.getPrompt({ name: "simple-prompt" })).messages[0].role, "user");
    });

    test("with tools:read, sees and calls only read-only tools", async (t) => {
      const client = await overHttp(t, kind, gatehouse.url, `Bearer ${reader}`);
      const readOnly = direct.filter((tool) => tool.annotations?.readOnlyHint);

      assert.ok(readOnly.length > 0 && readOnly.length < direct.length);
      assert.deepEqual(names(await client.listTools()), names({ tools: readOnly }));
      await echoes(client);
      await assert.rejects(client.callTool(WRITE), /tools:write/);
    });
  });
}

test("a password works as well as a token, and neither reaches the upstream", async (t) => {
  await echoes(await overHttp(t, old, gatehouse.url, `Basic ${btoa(`${ann.email}:${ann.password}`)}`));

  assert.equal(everything.requests.at(-1).headers["x-gatehouse-credential"], "basic");
  assert.ok(everything.requests.every(({ headers }) => !headers.authorization));
});

test("progress from a long call arrives with its result", async (t) => {
  const client = await overHttp(t, old, gatehouse.url, `Bearer ${all}`);
  const seen = [];
  const relay = client.transport.onmessage;
  client.transport.onmessage = (message) => (seen.push(message.method ?? "result"), relay(message));

  const call = { name: "trigger-long-running-operation", arguments: { duration: 0.02, steps: 2 } };
  await client.callTool(call, undefined, { onprogress() {} });

  assert.deepEqual(seen, ["notifications/progress", "notifications/progress", "result"]);
});

test("a task runs to its end, and its id is no use to another user", async (t) => {
  const client = await overHttp(t, old, gatehouse.url, `Bearer ${all}`);
  const stranger = await overHttp(t, old, gatehouse.url, `Bearer ${firstToken(gatehouse)}`);
  const call = { name: "simulate-research-query", arguments: { topic: "gates" } };

  const steps = [];
  for await (const step of client.experimental.tasks.callToolStream(call, undefined, { task: { ttl: 60_000 } })) {
    steps.push(step);
  }

  assert.match(steps.at(-1).result.content[0].text, /gates/);
  await assert.rejects(stranger.experimental.tasks.getTask(steps[0].task.taskId), /Task not found/);
});

test("the new client falls back when the newest revision is not offered", async (t) => {
  const settings = { OFFER_NEWEST_REVISION: false };
  const older = await startGatehouse({ settings });
  t.after(() => older.stop());
  const token = firstToken(older);

  const client = await overHttp(t, clients["the new client, left to choose"], older.url, `Bearer ${token}`);

  assert.deepEqual(names(await client.listTools()), ["whoami", "list-tokens", "list-activity", "revoke-token"]);
});

describe("gatehouse stdio", () => {
  const overStdio = (t, kind, env) => {
    const args = ["stdio", "--data", gatehouse.data];
    return connect(t, kind, new kind.Stdio({ command: launcher, args, env: environment(env) }));
  };

  test("needs no credential, and is audited as the command line", async (t) => {
    for (const kind of [old, newest]) {
      const client = await overStdio(t, kind);
      assert.deepEqual(names(await client.listTools()), names({ tools: direct }));
      await echoes(client);
    }

    const [entry] = await gatehouse.json(["activity", "--tool", "echo"]);
    assert.deepEqual([entry.source, entry.user, entry.status], ["cli", null, "success"]);
  });

  test("with force web mode, needs a token and keeps to its scopes", async (t) => {
    await assert.rejects(overStdio(t, old, { GATEHOUSE_FORCE_WEB_MODE: "true" }), /Authentication required/);

    const client = await overStdio(t, old, { GATEHOUSE_FORCE_WEB_MODE: "true", GATEHOUSE_TOKEN: reader });
    await echoes(client);
    await assert.rejects(client.callTool(WRITE), /tools:write/);
  });

  test("carries on when the upstream loses its session", async (t) => {
    const client = await overStdio(t, old);
    await echoes(client);
    const headers = { "mcp-session-id": everything.requests.at(-1).headers["mcp-session-id"] };

    assert.equal((await fetch(everything.url, { method: "DELETE", headers })).status, 200);
    await echoes(client);
  });

  test("answers every line before it ends, bad ones too, and ends its session", async () => {
    const params = { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "a", version: "1" } };
    const lines = [
      JSON.stringify({ jsonrpc: "2.0", id: 1, method: "initialize", params }),
      "",
      "not JSON",
      JSON.stringify({ jsonrpc: "2.0", id: 2, method: "tools/call", params: ECHO }),
    ];

    const { status, stdout } = await gatehouse.cli(["stdio"], { input: lines.join("\r\n") });

    const replies = stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
    assert.deepEqual(
      replies.map(({ id, error }) => [id, error?.code]),
      [[1, undefined], [null, -32700], [2, undefined]],
    );
    assert.equal(status, 0);
    assert.equal(everything.requests.at(-1).method, "DELETE");
  });
});

describe("gatehouse call", () => {
  test("prints a tool's text, without terminal escapes, or its whole result", async () => {
    const { status, stdout } = await gatehouse.cli(["call", "echo", "-"], { input: '{"message":"é\\u001b[2J"}' });
    const whole = await gatehouse.json(["call", "echo", '{"message":"hi"}']);

    assert.deepEqual([status, stdout], [0, "Echo: é\uFFFD[2J\n"]);
    assert.deepEqual(whole.content, [{ type: "text", text: "Echo: hi" }]);
  });

  for (const [what, args, expected, words] of [
    ["a tool's error", () => ["echo"], 1, /message/],
    ["a missing scope", () => [WRITE.name, "--token", reader], 1, /tools:write/],
    ["arguments that are no object", () => ["echo", "[]"], 2, /must be a JSON object/],
  ]) {
    test(`ends with ${expected} on ${what}`, async () => {
      const { status, stdout, stderr } = await gatehouse.cli(["call", ...args()]);

      assert.deepEqual([status, stdout], [expected, ""]);
      assert.match(stderr, words);
    });
  }
});
