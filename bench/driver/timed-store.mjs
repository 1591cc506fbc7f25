// dynalite in memory, on a free loopback port that it prints. `GET /busy` gives the milliseconds that it has spent on
// requests since the last such GET.
import { createServer } from "node:http";
import { createRequire } from "node:module";

const dynalite = createRequire(new URL("../../local/store/", import.meta.url))("dynalite");
const store = dynalite({ createTableMs: 0 });
let busyMs = 0;

const server = createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
  if (request.url === "/busy") {
    response.end(String(busyMs));
    busyMs = 0;
    return;
  }
  const began = performance.now();
  response.on("finish", () => (busyMs += performance.now() - began));
  store.emit("request", request, response);
});
server.listen({ port: 0, host: "127.0.0.1", backlog: 1024 }, () => console.log(server.address().port));
process.stdin.on("close", () => process.exit(0)).resume();
