import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtemp, readFile, realpath, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, test } from "node:test";
import { clients, names, overHttp } from "../mcp/clients.mjs";
import { launcher } from "../support/gatehouse.mjs";
import { run } from "../support/process.mjs";
import { official, scripted, startDev } from "./dev.mjs";

const plain = { ...clients["the old client"], create: () => clients["the old client"].create({}) };
const textOf = (result) => result.content[0].text;

async function folder(t) {
  const path = await realpath(await mkdtemp(join(tmpdir(), "gatehouse files ")));
  t.after(() => rm(path, { recursive: true, force: true, maxRetries: 5 }));
  return path;
}

/** A process that has ended stays listed until it is reaped, which a container may never do. */
function running(pids) {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,stat="], { encoding: "utf8" }).trim().split("\n");
  const live = rows.map((row) => row.trim().split(/ +/)).filter(([, state]) => !state.startsWith("Z"));
  return pids.filter((pid) => live.some(([listed]) => Number(listed) === pid));
}

test("the official filesystem server works behind the gate, and only while dev runs", async (t) => {
  const files = await folder(t);
  const path = join(files, "note.txt");
  const dev = await startDev(official("server-filesystem", files));
  t.after(() => dev.remove());

  const writer = await overHttp(t, clients["the new client, on 2026-07-28 alone"], dev.url, dev.authorization);
  await writer.callTool({ name: "write_file", arguments: { path, content: "héllo" } });
  assert.equal(await readFile(path, "utf8"), "héllo");

  const create = ["tokens", "create", "--user=admin@example.com", "--name=read", "--scopes=tools:read", "--json"];
  const reader = await overHttp(t, plain, dev.url, `Bearer ${JSON.parse((await dev.cli(create)).stdout).token}`);
  assert.ok(!names(await reader.listTools()).includes("write_file"));
  assert.equal(textOf(await reader.callTool({ name: "read_text_file", arguments: { path } })), "héllo");
  await assert.rejects(reader.callTool({ name: "write_file", arguments: { path, content: "" } }), /tools:write/);

  const call = ["call", "read_text_file", JSON.stringify({ path })];
  assert.equal((await dev.cli(call)).stdout, "héllo\n");
  assert.match((await dev.cli(["policy", "check"])).stdout, /^write_file +tools:write/m);

  await dev.stop();
  const input = '{"jsonrpc": "2.0", "id": 1, "method": "tools/list"}\n';
  const [called, served] = await Promise.all([dev.cli(call), dev.cli(["stdio"], { input })]);
  assert.equal(called.status, 1);
  assert.match(called.stderr, /runs only while gatehouse dev does/);
  assert.match(JSON.parse(served.stdout).error.message, /runs only while gatehouse dev does/);
});

describe("when dev ends", { concurrency: true }, () => {
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    test(`a stubborn server and its child end when dev gets ${signal}`, async (t) => {
      const dev = await startDev(scripted("stubborn"));
      t.after(() => dev.remove());
      const client = await overHttp(t, plain, dev.url, dev.authorization);
      const { pid, child } = JSON.parse(textOf(await client.callTool({ name: "about" })));
      assert.deepEqual(running([pid, child]), [pid, child]);

      // The server shares dev's error output, which closes only when both have ended.
      await dev.stop(signal);

      assert.deepEqual(running([pid, child]), []);
    });
  }
});

test("a command that is no MCP server, or is misplaced, stops dev with the cause", async (t) => {
  const data = await folder(t);
  for (const [args, status, words] of [
    [["--", "./no-such-server"], 1, /Cannot run \.\/no-such-server: there is no such command[^]*status 127 before/],
    [["--"], 2, /Give the server's command after --/],
    [["true"], 2, /Unexpected argument 'true'/],
    [["--upstream=http://127.0.0.1:1/mcp", "--", "true"], 2, /not both/],
  ]) {
    const ended = await run(launcher, ["dev", "--port=0", `--data=${data}`, ...args]);
    assert.equal(ended.status, status, ended.stderr);
    assert.match(ended.stderr, words);
    assert.equal(ended.stdout, "");
  }
});
