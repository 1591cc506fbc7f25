// Prints the URL of server-everything, and ends when standard input closes. The argument "sse" picks that transport.
import { startEverything, startEverythingOverSse } from "./everything.mjs";

console.log((await (process.argv[2] === "sse" ? startEverythingOverSse() : startEverything())).url);
process.stdin.on("close", () => process.exit(0)).resume();
