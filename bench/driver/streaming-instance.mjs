import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { join } from "node:path";

import { serve } from "../../e2e/js/support/loopback.mjs";
import { FLAGS, memoryOf, templateFlags } from "./jdk.mjs";

const AWS_MAIN = "com.amazonaws.services.lambda.runtime.api.client.AWSLambda";
const DELIMITER = Buffer.alloc(8);

/**
 * The streaming function from its zip and through its wrapper, behind a stand-in Runtime API. `news` hears each
 * "chunk" of a reply with its time. It is primed, and ready once this returns.
 */
export async function startStreaming(stack, env = {}, { flags = [], news = new EventEmitter(), keepsBody = true } = {}) {
  const api = await serve((incoming, response) => {
    if (incoming.url.endsWith("/invocation/next")) return news.emit("next", response);
    if (incoming.url.endsWith("/error")) return news.emit("error", new Error("The streaming function failed."));
    const chunks = [];
    incoming.on("data", (chunk) => (news.emit("chunk", chunk, performance.now()), keepsBody && chunks.push(chunk)));
    return incoming.on("end", () => {
      response.writeHead(incoming.method === "GET" ? 200 : 202).end();
      if (incoming.method === "POST") news.emit("replied", Buffer.concat(chunks));
    });
  });
  const task = join(stack.scratch, "mcp");
  const java = [...FLAGS["snap-start"], ...templateFlags("McpStreamFunction"), ...flags, "-classpath", join(stack.scratch, "runtime/lib/*")];
  const child = spawn(join(task, "streaming-wrapper"), [stack.jdk.java, ...java, AWS_MAIN], {
    env: { ...stack.variables("snap-start"), ...env, GATEHOUSE_STREAMING: "true", AWS_LAMBDA_RUNTIME_API: new URL(api.origin).host, LAMBDA_TASK_ROOT: task },
    stdio: ["ignore", "ignore", "inherit"],
  });
  const end = () => child.kill("SIGKILL");
  const died = () => news.emit("error", new Error("The streaming function ended."));
  process.on("exit", end);
  child.on("close", died);
  let next = once(news, "next");
  await next;

  return {
    pid: child.pid,
    memory: () => memoryOf(child.pid),
    /** Settles once the function has done what it does after its reply. */
    idle: () => next,
    /** `{ms, reply}`, where the time is from handing the event over to the end of the reply. */
    async invoke(event) {
      const [waiting] = await next;
      next = once(news, "next");
      const replied = once(news, "replied");
      const began = performance.now();
      waiting.writeHead(200, { "Lambda-Runtime-Aws-Request-Id": "bench" }).end(JSON.stringify(event));
      const [bytes] = await replied;
      const ms = performance.now() - began;
      if (!keepsBody) return { ms };
      const split = bytes.indexOf(DELIMITER);
      const { statusCode, headers } = JSON.parse(bytes.subarray(0, split));
      const multiValueHeaders = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]]));
      return { ms, reply: { statusCode, multiValueHeaders, body: bytes.toString("utf8", split + DELIMITER.length) } };
    },
    async stop() {
      await next;
      child.off("close", died);
      process.off("exit", end);
      end();
      await api.stop();
    },
  };
}
