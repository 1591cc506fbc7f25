import assert from "node:assert/strict";
import { test } from "node:test";
import { startEverything } from "../support/everything.mjs";
import { startGatehouse } from "../support/gatehouse.mjs";
import { clients, firstToken, overHttp } from "./clients.mjs";

test("a call that is silent for 90 seconds succeeds, and is audited so", async (t) => {
  const everything = await startEverything();
  t.after(everything.stop);
  const gatehouse = await startGatehouse({ upstream: everything.url });
  t.after(() => gatehouse.stop());
  const client = await overHttp(t, clients["the old client"], gatehouse.url, `Bearer ${firstToken(gatehouse)}`);
  const call = { name: "trigger-long-running-operation", arguments: { duration: 90, steps: 1 } };

  const { content } = await client.callTool(call, undefined, { timeout: 300_000 });

  assert.match(content[0].text, /completed. Duration: 90 seconds/);
  const [entry] = await gatehouse.json(["activity", "--tool", call.name]);
  assert.equal(entry.status, "success");
});
