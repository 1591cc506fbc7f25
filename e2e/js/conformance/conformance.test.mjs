import assert from "node:assert/strict";
import { test } from "node:test";
import { startGatehouse } from "../support/gatehouse.mjs";
import { startCredentialProxy } from "./proxy.mjs";
import { runSuite } from "./suite.mjs";
import { startUpstream } from "./upstream/server.mjs";

const OLD = "2025-11-25";
const NEW = "2026-07-28";

const everyRevision = ["tools-list", "prompts-list", "resources-list", "dns-rebinding-protection"];
const NEEDS_NO_FIXTURE = {
  [OLD]: [...everyRevision, "server-initialize", "ping", "logging-set-level"],
  [NEW]: [
    ...everyRevision,
    "server-stateless",
    "server-sse-multiple-streams",
    "caching",
    "http-header-validation",
    "sep-2164-resource-not-found",
  ],
};

const name = ({ scenario, id }) => `${scenario}/${id}`;

const having = (statuses, checks) => checks.filter(({ status }) => statuses.includes(status));
const passed = (checks) => having(["SUCCESS"], checks);

function tally(checks) {
  const scenarios = (some) => new Set(some.map(({ scenario }) => scenario)).size;
  const failed = having(["FAILURE"], checks);
  return `${scenarios(checks)} scenarios, ${scenarios(failed)} failed; ${passed(checks).length} checks passed`;
}

async function startGuarded(t, upstream) {
  const gate = await startGatehouse({ upstream, settings: { RATE_LIMIT_MAX: 10_000, STANDALONE_STREAM: true, MAX_STREAMS: 100 } });
  t.after(() => gate.stop());
  const { token } = await gate.createToken("admin@example.com", "*");
  const proxy = await startCredentialProxy(gate.url, token);
  t.after(proxy.stop);
  return proxy.url;
}

test("every check ends the same through Gatehouse as without it", async (t) => {
  const upstream = await startUpstream();
  t.after(upstream.stop);
  const guarded = await startGuarded(t, upstream.url);

  for (const revision of [OLD, NEW]) {
    await t.test(revision, async (t) => {
      const [direct, through] = await Promise.all([upstream.url, guarded].map((url) => runSuite(url, revision)));
      t.diagnostic(`directly: ${tally(direct)}`);
      t.diagnostic(`through Gatehouse: ${tally(through)}`);
      assert.deepEqual(having(["FAILURE", "WARNING"], direct), [], "The fixture must pass on its own.");

      assert.deepEqual(having(["FAILURE", "WARNING"], through), []);
      assert.deepEqual(passed(through).map(name).sort(), passed(direct).map(name).sort());
    });
  }
});

test("the built-in server passes the scenarios that need no fixture", async (t) => {
  const guarded = await startGuarded(t);

  for (const revision of [OLD, NEW]) {
    await t.test(revision, async (t) => {
      const wanted = NEEDS_NO_FIXTURE[revision];
      const checks = (await runSuite(guarded, revision))
        .filter(({ scenario }) => wanted.includes(scenario))
        .filter(({ errorMessage = "" }) => !errorMessage.includes("does not list the diagnostic tool"));
      t.diagnostic(tally(checks));
      assert.deepEqual(having(["FAILURE", "WARNING"], checks), []);
      assert.deepEqual(new Set(passed(checks).map(({ scenario }) => scenario)), new Set(wanted));
    });
  }
});
