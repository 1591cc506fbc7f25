import { callTool, check, floorRead, TOOL_CALL, authorize } from "./calls.mjs";
import { stopAll } from "./instance.mjs";
import { TOOL_TEXT } from "./neighbours.mjs";
import { interleave, mapValues, median, quantile } from "./sampling.mjs";

const CLIENTS = ["url-connection", "apache5", "crt"];

/** The floor's read with each of the SDK's HTTP clients, and a whole Bearer check on Gatehouse's own. */
async function byClient(stack, type, effort, bearer) {
  const floors = Object.fromEntries(CLIENTS.map((client) => [client, stack.startBare("floor", type, { client })]));
  const probes = { ...mapValues(floors, (floor) => () => floorRead(floor)), bearer };
  await interleave(probes, { rounds: 10_000, seconds: 6 * effort });
  const ms = mapValues(await interleave(probes, { rounds: 2000, seconds: effort }), median);
  await stopAll(Object.values(floors));
  return ms;
}

/** Times inside the handlers, with the flags of the deployed functions. */
export async function warm(stack, { quick }) {
  const type = "snap-start";
  const effort = quick ? 1 : 4;
  const [authorizer, mcp] = ["authorizer", "mcp"].map((name) => stack.start(name, { type }));
  await Promise.all([authorizer.prime(), mcp.prime()]);
  const bearer = async () => (await authorize(authorizer, stack.bearer)).ms;
  const clients = await byClient(stack, type, effort, bearer);
  [stack.floorClient] = CLIENTS.toSorted((one, other) => clients[one] - clients[other]);
  const [floor, bareCall] = ["floor", "bareCall"].map((name) => stack.startBare(name, type));
  const phases = [
    { floor: () => floorRead(floor), bearer },
    {
      async call() {
        const { authorizerMs, mcpMs } = await callTool({ authorizer, mcp }, stack.client);
        return authorizerMs + mcpMs;
      },
      async bare_call() {
        const readMs = await floorRead(floor);
        const { ms, reply } = await bareCall.invoke(TOOL_CALL);
        check(reply > TOOL_TEXT.length, "the length of the tool's result", reply);
        return readMs + ms;
      },
    },
    { basic: async () => (await authorize(authorizer, stack.basic)).ms, bearer_beside_basic: bearer },
  ];

  const samples = {};
  for (const [phase, seconds] of [5, 4, 1].entries()) {
    await interleave(phases[phase], { rounds: 10_000 * effort, seconds: seconds * effort });
    Object.assign(samples, await interleave(phases[phase], { rounds: 2000 * effort, seconds: 2 * effort }));
  }
  const peaks = mapValues({ authorizer, floor, mcp }, (instance) => instance.memory().peak);
  await stopAll([authorizer, mcp, floor, bareCall]);
  const ms = mapValues(samples, median);
  return {
    warm_ratio: ms.bearer / ms.floor,
    basic_ratio: ms.basic / ms.bearer_beside_basic,
    call_ratio: ms.call / ms.bare_call,
    peak_mib: peaks.authorizer,
    details: {
      floor_client: stack.floorClient,
      ms_by_client: clients,
      samples: mapValues(samples, (all) => all.length),
      median_ms: ms,
      p99_ms: mapValues(samples, (all) => quantile(all, 0.99)),
      peak_mib: peaks,
    },
  };
}
