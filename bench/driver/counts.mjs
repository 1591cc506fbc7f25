import { statSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../e2e/js/support/process.mjs";
import { callTool, connect } from "./calls.mjs";
import { dollars } from "./cost.mjs";
import { stopAll } from "./instance.mjs";
import { TABLE, tap } from "./store.mjs";

const CALLS = 5;

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Never under DynamoDB's size, in which a number takes fewer bytes than its digits. */
const bytesOf = (item) =>
  sum(Object.entries(item).map(([name, value]) => Buffer.byteLength(name + Object.values(value).flat().join(""))));

/** What DynamoDB bills for a round trip. A new item is written again in each index that lists it. */
function units({ operation, input, output }) {
  const written = (item) => Math.ceil(bytesOf(item) / 1024);
  switch (operation) {
    case "BatchGetItem": {
      const found = output.Responses[TABLE];
      const missing = input.RequestItems[TABLE].Keys.length - found.length;
      return { reads: missing + sum(found.map((item) => Math.ceil(bytesOf(item) / 4096))), writes: 0 };
    }
    case "UpdateItem":
      return { reads: 0, writes: written(output.Attributes) * (output.Attributes.opk ? 2 : 1) };
    case "PutItem":
      return { reads: 0, writes: written(input.Item) * (input.Item.opk ? 2 : 1) + (input.Item.lpk ? 1 : 0) };
    default:
      throw new Error(`A steady call made a ${operation}, which has no price here.`);
  }
}

/**
 * A steady call is one after the first of its minute, which also opens the limit's window and notes
 * the token's use. The median of a few is such a call, wherever the minute ends.
 */
async function steadyCall(functions, store, authorization) {
  const client = await connect(functions, authorization);
  const logged = () => functions.authorizer.loggedBytes() + functions.mcp.loggedBytes();
  const calls = [];
  while (calls.length < CALLS) {
    const before = logged();
    store.take();
    await callTool(functions, client);
    calls.push({ trips: store.take(), log_bytes: logged() - before });
  }
  const { trips, log_bytes } = calls.sort((one, other) => one.trips.length - other.trips.length)[CALLS >> 1];
  return {
    trips: trips.map((trip) => trip.operation),
    read_units: sum(trips.map((trip) => units(trip).reads)),
    write_units: sum(trips.map((trip) => units(trip).writes)),
    stored_bytes: sum(trips.map((trip) => bytesOf(trip.input.Item ?? {}))),
    log_bytes,
  };
}

export async function counts(stack) {
  const on = await tap(stack.store);
  const functions = { authorizer: stack.start("authorizer", { on }), mcp: stack.start("mcp", { on }) };
  const details = {
    personal: await steadyCall(functions, on, stack.bearer),
    oauth: await steadyCall(functions, on, stack.oauthBearer),
    basic: await steadyCall(functions, on, stack.basic),
  };
  await stopAll([...Object.values(functions), on]);
  const price = dollars(details.oauth);
  return {
    dollars_per_million: sum(Object.values(price)),
    round_trips: Math.max(...Object.values(details).map((call) => call.trips.length)),
    zip_mb: statSync(join(root, "functions/authorizer/target/function.zip")).size / 1e6,
    details: { ...details, dollars: price },
  };
}
