import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import * as types from "@modelcontextprotocol/sdk/types.js";
import { startGatehouse } from "../support/gatehouse.mjs";
import { start } from "../support/process.mjs";
import { clients, firstToken, names, overHttp } from "./clients.mjs";

const SAMPLE = { role: "assistant", model: "test", content: { type: "text", text: "a sampled héllo" } };
const FORM = { action: "accept", content: { name: "Ann" } };

const answering = (kind, sampling, elicitation) => ({
  ...kind,
  create() {
    const client = kind.create();
    client.setRequestHandler(sampling, () => SAMPLE);
    client.setRequestHandler(elicitation, () => FORM);
    return client;
  },
});

const old = answering(clients["the old client"], types.CreateMessageRequestSchema, types.ElicitRequestSchema);
const next = answering(clients["the new client, with a handshake"], "sampling/createMessage", "elicitation/create");
const call = async (client, name, args = {}) => JSON.stringify(await client.callTool({ name, arguments: args }));

for (const transport of ["streamable-http", "sse"]) {
  describe(`server-everything over ${transport}`, () => {
    let everything, gatehouse;
    const connect = (t, kind) => overHttp(t, kind, gatehouse.url, `Bearer ${firstToken(gatehouse)}`);

    before(async () => {
      // In a process of its own, since nothing else stops its long operation.
      everything = start(process.execPath, ["e2e/js/support/serve-everything.mjs", transport]);
      gatehouse = await startGatehouse({ upstream: (await everything.waitFor(/(http\S+)\n/))[1] });
    });

    after(async () => {
      await gatehouse?.stop();
      await everything?.stop();
    });

    for (const [name, kind] of Object.entries({ old, new: next })) {
      test(`the ${name} client answers a sampling and an elicitation request`, async (t) => {
        const client = await connect(t, kind);

        assert.match(await call(client, "trigger-sampling-request", { prompt: "hi" }), /a sampled héllo/);
        assert.match(await call(client, "trigger-elicitation-request"), /Name: Ann/);
      });

      test(`the ${name} client gets progress while the call still runs`, async (t) => {
        const client = await connect(t, kind);
        const enough = new AbortController();
        const options = { signal: enough.signal, onprogress: ({ progress }) => progress === 2 && enough.abort("two steps") };
        // It would run for an hour.
        const long = { name: "trigger-long-running-operation", arguments: { duration: 3600, steps: 36_000 } };

        await assert.rejects(client.callTool(long, ...(kind === old ? [undefined, options] : [options])), /two steps/);
      });
    }

    test("a client with no handshake lists and calls its tools", async (t) => {
      const client = await connect(t, clients["the new client, on 2026-07-28 alone"]);

      assert.ok(names(await client.listTools()).includes("echo"));
      assert.match(await call(client, "echo", { message: "hi" }), /Echo: hi/);
      assert.match(gatehouse.printed.stdout, /streams only with the parameter Streaming=true/);
    });
  });
}
