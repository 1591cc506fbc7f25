// Large results and long lists, through the streaming function, since ten times each is past Lambda's 6 MB.
import { check, connect, send, TOOL_CALL } from "./calls.mjs";
import { stopAll } from "./instance.mjs";
import { startUpstream } from "./neighbours.mjs";
import { interleave, median } from "./sampling.mjs";
import { startStreaming } from "./streaming-instance.mjs";

const LINE = 'A line of a "large" result, with a number: 1234567.\n';
const tool = (i) => ({
  name: i ? `tool_${i}` : "search",
  description: "Finds the entries of a collection that match a query, newest first. ".repeat(4),
  inputSchema: { type: "object", properties: { query: { type: "string", description: "Words to look for" }, limit: { type: "integer" } }, required: ["query"] },
  annotations: { readOnlyHint: true },
});
const result = (bytes) => ["tools/call", TOOL_CALL.params, { content: [{ type: "text", text: LINE.repeat(bytes / LINE.length) }] }];
const list = (count) => ["tools/list", {}, { tools: Array.from({ length: count }, (_, i) => tool(i)) }];

export async function size(stack, { quick }) {
  const authorizer = stack.start("authorizer");
  const details = {};
  for (const [kind, make, base] of [["result", result, 1e6], ["list", list, 1000]]) {
    const results = {};
    const upstream = await startUpstream({ results });
    const functions = { authorizer, mcp: await startStreaming(stack, { GATEHOUSE_UPSTREAM: `${upstream.origin}/mcp` }) };
    const client = await connect(functions, stack.bearer);
    const before = functions.mcp.memory().peak;
    // The small one first, since a peak never falls.
    for (const amount of [base, 10 * base]) {
      const [method, params, expected] = make(amount);
      const json = (results[method] = JSON.stringify(expected));
      async function call() {
        const { mcpMs, reply } = await send(functions, client.authorization, { jsonrpc: "2.0", id: 3, method, params }, client.headers);
        check(reply.body.includes(json), "the whole result", reply.body);
        return mcpMs;
      }
      await interleave({ call }, { rounds: 10, seconds: 1 });
      const samples = await interleave({ call }, { rounds: 31, seconds: quick ? 1 : 10 });
      details[`${kind}_${amount}`] = { ms: median(samples.call), added_peak_mib: functions.mcp.memory().peak - before };
    }
    await stopAll([functions.mcp]);
    await upstream.stop();
  }
  await authorizer.stop();
  return { size_ratio: Math.max(details.result_10000000.ms / details.result_1000000.ms, details.list_10000.ms / details.list_1000.ms), details };
}
