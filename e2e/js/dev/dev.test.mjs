// The real launcher and `gatehouse dev`: first run, restart, refusals to start, and its children.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { copyFile, mkdir, mkdtemp, readFile, rm, stat, symlink, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { launcher, startGatehouse } from "../support/gatehouse.mjs";
import { run } from "../support/process.mjs";

const scratch = await mkdtemp(join(tmpdir(), "gatehouse-dev-"));
after(() => rm(scratch, { recursive: true, force: true, maxRetries: 5 }));

async function whoami(url, authorization) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "whoami" } });
  const headers = { authorization, "content-type": "application/json" };
  return (await fetch(url, { method: "POST", headers, body })).text();
}

const storeOf = async (data) => JSON.parse(await readFile(join(data, "store.json"), "utf8"));
const storeUrl = ({ port }) => `http://127.0.0.1:${port}/`;

/** Returns when the process has gone, or is dead and only waits to be reaped. */
async function ends(pid) {
  while (/^[^Z]/.test((await run("ps", ["-o", "stat=", "-p", `${pid}`])).stdout.trim())) await pause(50);
}

function assertRefused({ status, stdout, stderr }, sentence) {
  assert.deepEqual({ status, stdout }, { status: 1, stdout: "" }, stderr);
  assert.match(stderr, sentence);
  assert.equal(stderr.trim().split("\n").length, 1, stderr);
}

describe("one data folder through two runs", { timeout: 600_000 }, () => {
  const data = join(scratch, "life");
  let dev;
  let token;
  after(() => dev?.stop());

  test("the first run prints an admin and a token that both work", async () => {
    dev = await startGatehouse({ data, settings: { MAX_TOKEN_LIFETIME: 7 } });
    const shown = (label) => new RegExp(`${label} +(\\S+)`).exec(dev.printed.stdout)[1];
    token = shown("Token");
    assert.match(await whoami(dev.url, `Bearer ${token}`), /admin@example\.com/);
    assert.match(await whoami(dev.url, `Basic ${btoa(`${shown("Email")}:${shown("Password")}`)}`), /admin@example\.com/);
  });

  test("only the owner can read the folder or reach the store", async () => {
    for (const name of [".", "secrets.json", "store.json", "settings.json", "functions.log"]) {
      assert.equal((await stat(join(data, name))).mode & 0o077, 0, name);
    }
    assert.equal((await fetch(storeUrl(await storeOf(data)))).status, 403);
  });

  test("a second dev on the folder is refused", async () => {
    assertRefused(await dev.cli(["dev", "--port", "0"]), /already running/);
  });

  test("the store ends when dev is killed", async () => {
    const { pid } = await storeOf(data);
    await dev.stop("SIGKILL");
    await ends(pid);
  });

  test("commands run together without dev, under the settings that it last had", async () => {
    const create = ["tokens", "create", "--data", data, "--json", "--user", "admin@example.com", "--scopes", "*"];
    const made = await Promise.all(["a", "b", "c"].map((name) => run(launcher, [...create, "--name", name])));
    for (const { status, stdout, stderr } of made) {
      assert.equal(status, 0, stderr);
      assert.ok(Date.parse(JSON.parse(stdout).expires_at) <= Date.now() + 7 * 86_400_000);
    }
    await ends((await storeOf(data)).pid);
  });

  test("a restart keeps the data and shows no secret again", async () => {
    dev = await startGatehouse({ data, stage: "prod" });
    assert.match(dev.url, /\/prod\/mcp$/);
    assert.doesNotMatch(dev.printed.stdout, /Password|Token/);
    assert.match(await whoami(dev.url, `Bearer ${token}`), /admin@example\.com/);
  });
});

test("a policy.yaml or a data folder that is not what the caller may think is pointed out", async () => {
  const cwd = join(scratch, "elsewhere");
  await mkdir(cwd);
  await writeFile(join(cwd, "policy.yaml"), "unlisted: deny\n");
  await writeFile(join(cwd, "cases.yaml"), "- { tool: any, expect: allow }\n");
  assert.match((await run(launcher, ["check"], { cwd })).stdout, /not the policy\.yaml in this folder/);
  assert.match((await run(launcher, ["policy", "test", "cases.yaml"], { cwd })).stderr, /give --policy policy\.yaml/);
  assert.match((await run(launcher, ["tokens", "list", "--data", "tpyo"], { cwd })).stderr, /tpyo did not exist/);
});

describe("what stops it from starting gets one sentence", { timeout: 600_000 }, () => {
  const dev = (args, options) => run(launcher, ["dev", "--data", "refused", ...args], { cwd: scratch, ...options });

  test("a busy port", async (t) => {
    const holder = createServer().listen(0, "127.0.0.1");
    t.after(() => holder.close());
    await once(holder, "listening");
    assertRefused(await dev(["--port", `${holder.address().port}`]), /Port \d+ is in use.*--port/);
  });

  test("a bad setting, named as it was given", async () => {
    const env = { STATAMIC_MCP_RATE_LIMIT_MAX: "many" };
    assertRefused(await dev(["--port", "0"], { env }), /^STATAMIC_MCP_RATE_LIMIT_MAX must be/);
  });

  test("a bad policy, found from the caller's folder", async () => {
    await writeFile(join(scratch, "typo.yaml"), "unlisted: deny\ndomians: {}\n");
    assertRefused(await dev(["--port", "0", "--policy", "typo.yaml"]), /domians/);
  });

  test("an upstream secret that the folder lacks", async () => {
    const env = { GATEHOUSE_UPSTREAM_SECRET: "upstream" };
    assertRefused(await dev(["--port", "0"], { env }), /add "upstream".*secrets\.json/);
  });

  test("wrong usage ends with 2", async () => {
    assert.equal((await dev(["--stage", "a/b"])).status, 2);
  });

  for (const missing of ["java", "node", "npm", "mvn"]) {
    test(`no ${missing}, in a checkout that was never built`, async () => {
      const checkout = join(scratch, `without-${missing}`);
      const store = join(checkout, "local/store");
      await mkdir(join(store, "node_modules"), { recursive: true });
      await mkdir(join(checkout, "bin"));
      await copyFile(launcher, join(checkout, "gatehouse"));
      await writeFile(join(checkout, "pom.xml"), "");
      await writeFile(join(store, "package-lock.json"), "");
      if (missing === "mvn") await writeFile(join(store, "node_modules/.installed-from"), "");
      for (const tool of ["java", "node", "npm", "cmp", "dirname", "grep", "ln", "mkdir", "rm"]) {
        const path = execFileSync("sh", ["-c", `command -v ${tool}`], { encoding: "utf8" }).trim();
        if (tool !== missing) await symlink(path, join(checkout, "bin", tool));
      }
      const env = { PATH: join(checkout, "bin"), JAVA_HOME: "" };
      assertRefused(await run(join(checkout, "gatehouse"), ["dev"], { env }), new RegExp(`${missing} was not found`));
    });
  }
});
