// Plain JavaScript, since the benchmark uses it too.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";

export const NO_REDIS = "redis-server is not installed.";

export function hasRedis() {
  return spawnSync("redis-server", ["--version"]).status === 0;
}

/** A loopback port that was opened and closed just now. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a server on loopback that stores nothing. Returns { url, port, child, stop }. */
export async function startRedis({ port, password, flags = [] } = {}) {
  port ??= await freePort();
  const args = ["--port", port, "--bind", "127.0.0.1", "--save", "", "--dbfilename", `fracsolve-${port}.rdb`];
  if (password) args.push("--requirepass", password);
  const child = spawn("redis-server", [...args, ...flags], { cwd: tmpdir() });
  const ended = new Promise((resolve) => child.on("close", resolve));
  await new Promise((resolve, reject) => {
    let log = "";
    child.stdout.on("data", (text) => {
      log += text;
      if (/Ready to accept/i.test(log)) resolve();
    });
    child.on("error", reject);
    ended.then(() => reject(new Error(`redis-server did not start: ${log}`)));
  });
  const stop = async () => {
    child.kill("SIGKILL");
    await ended;
  };
  return { url: `redis://${password ? `:${encodeURIComponent(password)}@` : ""}127.0.0.1:${port}`, port, child, stop };
}
