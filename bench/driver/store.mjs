import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { serve } from "../../e2e/js/support/loopback.mjs";
import { start } from "../../e2e/js/support/process.mjs";

export const TABLE = "gatehouse";

// dynalite checks the shape of a signature, not its value.
const SIGNED = {
  "content-type": "application/x-amz-json-1.0",
  authorization: "AWS4-HMAC-SHA256 Credential=bench, SignedHeaders=host, Signature=0",
  "x-amz-date": "20260101T000000Z",
};

function post(url, headers, body) {
  return new Promise((resolve, reject) => {
    const answered = (reply) => buffer(reply).then((bytes) => resolve({ reply, bytes }), reject);
    request(url, { method: "POST", headers }, answered).on("error", reject).end(body);
  });
}

const keySchema = (prefix) => [
  { AttributeName: `${prefix}pk`, KeyType: "HASH" },
  { AttributeName: `${prefix}sk`, KeyType: "RANGE" },
];

/** A dynalite in memory, in a process of its own, with the template's table. */
export async function startStore() {
  const server = start(process.execPath, ["bench/driver/timed-store.mjs"]);
  const url = `http://127.0.0.1:${(await server.waitFor(/(\d+)\n/))[1]}`;
  async function call(operation, input) {
    const headers = { ...SIGNED, "x-amz-target": `DynamoDB_20120810.${operation}` };
    const { reply, bytes } = await post(url, headers, JSON.stringify(input));
    if (reply.statusCode !== 200) throw new Error(`dynalite refused ${operation}: ${bytes}`);
    return JSON.parse(bytes);
  }
  await call("CreateTable", {
    TableName: TABLE,
    BillingMode: "PAY_PER_REQUEST",
    KeySchema: keySchema(""),
    AttributeDefinitions: ["", "l", "o"]
      .flatMap(keySchema)
      .map(({ AttributeName }) => ({ AttributeName, AttributeType: "S" })),
    GlobalSecondaryIndexes: [
      { IndexName: "listing", KeySchema: keySchema("l"), Projection: { ProjectionType: "KEYS_ONLY" } },
      { IndexName: "owned", KeySchema: keySchema("o"), Projection: { ProjectionType: "ALL" } },
    ],
  });
  while ((await call("DescribeTable", { TableName: TABLE })).Table.TableStatus !== "ACTIVE");
  return {
    url,
    stop: server.stop,
    /** The time that it has spent on requests since this was last asked. */
    busyMs: async () => Number(await (await fetch(`${url}/busy`)).text()),
    /** The first megabyte of items. */
    scan: async () => (await call("Scan", { TableName: TABLE })).Items,
    async put(items) {
      for (let from = 0; from < items.length; from += 25) {
        const puts = items.slice(from, from + 25).map((Item) => ({ PutRequest: { Item } }));
        await call("BatchWriteItem", { RequestItems: { [TABLE]: puts } });
      }
    },
  };
}

/** A proxy before a store that notes each round trip, and can make each take longer. */
export async function tap(store, latencyMs = 0) {
  const trips = [];
  const sockets = new Set();
  const { origin, stop } = await serve(async (incoming, response) => {
    sockets.add(incoming.socket);
    const began = performance.now();
    const body = await buffer(incoming);
    if (latencyMs) await sleep(latencyMs);
    const { reply, bytes } = await post(store.url, incoming.headers, body);
    const operation = incoming.headers["x-amz-target"].split(".")[1];
    trips.push({ operation, input: JSON.parse(body), output: JSON.parse(bytes), began, ended: performance.now() });
    response.writeHead(reply.statusCode, reply.headers).end(bytes);
  });
  return {
    url: origin,
    stop,
    take: () => trips.splice(0),
    dropConnections: () => sockets.forEach((socket) => socket.destroy()),
  };
}
