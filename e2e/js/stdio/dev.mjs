import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launcher } from "../support/gatehouse.mjs";
import { root, run, start } from "../support/process.mjs";

export const scripted = (...args) => [process.execPath, join(root, "e2e/js/stdio/scripted-server.mjs"), ...args];

export const official = (name, ...args) => [
  process.execPath,
  join(root, "e2e/node_modules/@modelcontextprotocol", name, "dist/index.js"),
  ...args,
];

/** Starts `gatehouse dev -- COMMAND`. `bridge` is where the gate finds the server, and its credential. */
export async function startDev(command, env = {}) {
  const data = await mkdtemp(join(tmpdir(), "gatehouse-"));
  const dev = start(launcher, ["dev", "--port=0", `--data=${data}`, "--", ...command], { env });
  const [, token, url] = await dev.waitFor(/Token +(\S+)[^]*MCP +(\S+)\n/);
  const read = async (name) => JSON.parse(await readFile(join(data, name), "utf8"));
  const settings = await read("settings.json");
  const secret = (await read("secrets.json"))[settings.GATEHOUSE_UPSTREAM_SECRET];
  return {
    ...dev,
    url,
    authorization: `Bearer ${token}`,
    bridge: { url: settings.GATEHOUSE_UPSTREAM, authorization: secret.AWSCURRENT },
    cli: (args, options) => run(launcher, [...args, `--data=${data}`], options),
    async remove() {
      await dev.stop();
      await rm(data, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
