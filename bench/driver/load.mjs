import { setTimeout as sleep } from "node:timers/promises";
import { callTool, connect, stateless, authorize } from "./calls.mjs";
import { stopAll } from "./instance.mjs";
import { mapValues, median, quantile } from "./sampling.mjs";

const LANES = 2;
const CALLS_A_SECOND = 200;
const READINGS = 20;
/** Memory is flat if no instance ends this many MiB above where it stood half-way. */
const FLAT = { heap: 1, resident: 16 };

/** An authorizer and an mcp function, and clients of every kind. One request in 20 has a bad token. */
async function startLane(stack) {
  const functions = mapValues({ authorizer: 0, mcp: 0 }, (_, name) => stack.start(name, { type: "snap-start" }));
  await Promise.all(Object.values(functions).map((instance) => instance.prime()));
  const clients = stack.unusedBearers.map(stateless);
  for (const credential of [stack.bearer, stack.oauthBearer, stack.basic]) {
    clients.push(...Array(10).fill(await connect(functions, credential)));
  }
  const forged = stack.bearer.replace(/.{8}$/, "00000000");
  const step = (number) =>
    number % 20 === 0
      ? authorize(functions.authorizer, forged, "Deny")
      : callTool(functions, clients[Math.floor(Math.random() * clients.length)]);
  return { functions, step };
}

/** Never faster than the rate, and never more than one request at a time. */
async function drive({ step }, seconds, tally) {
  const began = performance.now();
  for (let number = 0; performance.now() < began + seconds * 1000; number++) {
    const early = began + (number * 1000 * LANES) / CALLS_A_SECOND - performance.now();
    if (early > 0) await sleep(early);
    const start = performance.now();
    await step(number).catch((error) => tally.errors.push(error.message));
    tally.ms.push(performance.now() - start);
  }
}

export async function load(stack, { minutes }) {
  const lanes = await Promise.all(Array.from({ length: LANES }, () => startLane(stack)));
  const instances = Object.fromEntries(
    lanes.flatMap(({ functions }, i) => Object.entries(functions).map(([name, one]) => [`${name}_${i + 1}`, one])),
  );
  const tally = { errors: [], ms: [] };
  const memory = mapValues(instances, () => ({ heap: [], resident: [] }));
  for (let reading = 0; reading < READINGS && tally.errors.length === 0; reading++) {
    await Promise.all(lanes.map((lane) => drive(lane, (minutes * 60) / READINGS, tally)));
    for (const [name, instance] of Object.entries(instances)) {
      memory[name].resident.push(instance.memory().resident);
      memory[name].heap.push(await instance.liveHeap());
    }
  }
  // An audit entry that the store did not take is only a warning in the log.
  for (const instance of Object.values(instances)) {
    tally.errors = tally.errors.concat(instance.logged().match(/^(?!.*"level":"INFO").+/gm) ?? []);
  }
  const peaks = mapValues(instances, (instance) => instance.memory().peak);
  await stopAll(Object.values(instances));
  const rise = (series) => median(series.slice(-3)) - median(series.slice(0, (series.length >> 1) + 1).slice(-3));
  const growth = mapValues(FLAT, (_, kind) => Math.max(...Object.values(memory).map((all) => rise(all[kind]))));
  return {
    passed: tally.errors.length === 0 && growth.heap <= FLAT.heap && growth.resident <= FLAT.resident,
    requests: tally.ms.length,
    errors: tally.errors.length,
    median_ms: median(tally.ms),
    p99_ms: quantile(tally.ms, 0.99),
    heap_growth_mib: growth.heap,
    resident_growth_mib: growth.resident,
    details: { minutes, first_errors: tally.errors.slice(0, 5), peak_mib: peaks, memory_mib: memory },
  };
}
