// node run.mjs PARENT_PID COMMAND...
// Runs the command on this process's standard streams, in a process group of its own, which Java
// cannot make. The whole group ends when the command, this process or its parent does.
import { spawn } from "node:child_process";
import { writeSync } from "node:fs";
import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";

const GRACE_SECONDS = 2;
const [parent, command, ...args] = process.argv.slice(2);

const server = spawn(command, args, { stdio: "inherit", detached: true });
let status = 1;
let ending = false;

// This process cannot act on its own SIGKILL. The shell notices, as its input closes.
const watcher =
  server.pid &&
  spawn("/bin/sh", ["-c", `read _; kill -TERM -${server.pid}; sleep ${GRACE_SECONDS}; kill -KILL -${server.pid}`], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });

/** False once the group is empty. */
function signalGroup(signal) {
  try {
    return process.kill(-server.pid, signal);
  } catch {
    return false;
  }
}

async function end() {
  if (ending) return;
  ending = true;
  signalGroup("SIGTERM");
  const deadline = performance.now() + GRACE_SECONDS * 1000;
  while (signalGroup(0) && performance.now() < deadline) await sleep(20);
  signalGroup("SIGKILL");
  watcher.kill("SIGKILL");
  process.exit(status);
}

server.on("error", ({ code }) => {
  const cause = { ENOENT: "there is no such command", EACCES: "it is not executable" }[code] ?? code;
  writeSync(2, `Cannot run ${command}: ${cause}.\n`);
  process.exit(127);
});

if (server.pid) {
  server.on("exit", (code, signal) => {
    status = code ?? 128 + constants.signals[signal];
    end();
  });
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, end);
  // An orphan gets a new parent, and no other sign.
  setInterval(() => process.ppid === Number(parent) || end(), 200);
}
