import { existsSync } from "node:fs";
import { mkdtemp, readFile, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { conformance } from "../support/conformance.mjs";
import { run } from "../support/process.mjs";

const CRASHED = { id: "crashed", status: "FAILURE", errorMessage: "The scenario threw, and left no results." };

const env = { NODE_OPTIONS: `--import=${new URL("patient-fetch.mjs", import.meta.url)}` };

/** Runs every server scenario of a revision: each check's `{scenario, id, status, errorMessage}`. */
export async function runSuite(url, revision) {
  const folder = await mkdtemp(join(tmpdir(), "conformance-"));
  try {
    const flags = ["--url", url, "--requirements", revision, "--timeout", "120000", "--output-dir", folder];
    const { stdout, stderr } = await run(...conformance("server", ...flags), { env });
    const checks = [];
    for (const entry of await readdir(folder)) {
      const [, scenario] = /^server-(.+)-\d{4}-\d\d-\d\dT/.exec(entry);
      const file = join(folder, entry, "checks.json");
      const results = existsSync(file) ? JSON.parse(await readFile(file, "utf8")) : [CRASHED];
      checks.push(...results.map(({ id, status, errorMessage }) => ({ scenario, id, status, errorMessage })));
    }
    if (checks.length === 0) throw new Error(`The suite ran no check:\n${stdout}${stderr}`);
    return checks;
  } finally {
    await rm(folder, { recursive: true });
  }
}
