import { spawn } from "node:child_process";
import { once } from "node:events";
import { Queue } from "bullmq";
import Redis from "ioredis";
import { vi } from "vitest";
import { CLI } from "./cli.js";
import { hasRedis, startRedis } from "./redis.js";

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });

/** Starts the command. These tests mostly wait, so they run side by side, and each cleans up through its context. */
export function start({ onTestFinished }, line) {
  const child = spawn(process.execPath, [CLI, ...line.split(" ")]);
  onTestFinished(() => void child.kill("SIGKILL"));
  const run = { child, stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (text) => {
      run[name] += text;
    });
  }
  return Object.assign(run, { ended: once(child, "close").then(([status]) => ({ ...run, status })) });
}

export async function redisFor({ onTestFinished }, options) {
  const redis = await startRedis(options);
  onTestFinished(redis.stop);
  return redis;
}

export function queueAt({ onTestFinished }, url) {
  const client = new Redis(url).on("error", () => {});
  onTestFinished(() => client.disconnect());
  return { client, queue: new Queue("{fracsolve-sweep}", { connection: client }).on("error", () => {}) };
}

export async function startWorker(context, url) {
  const worker = start(context, `worker --queue ${url} --workers 1`);
  await until(() => worker.stderr.includes("Serving"));
  return worker;
}

// In CI these run whether or not Redis is there, and so fail without it.
export const skipRedis = !hasRedis() && !process.env.CI;
