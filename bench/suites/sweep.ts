// Sweeps of several seconds: on worker threads, and through a queue. Every thread starts cold, within the time.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { models, type NodeSweepOptions, sweep } from "fracsolve/node";
import { hasRedis, NO_REDIS, startRedis } from "../../test/support/redis.js";
import { type Cell, formatTime, printTable, verdict } from "../measure.js";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const model = models["rsv-seirs"];
const DESIGN = {
  vary: { alpha: { from: 0.85, to: 1 }, b0: { from: 60, to: 100 }, nu: { from: 30, to: 40 } },
  report: ["max(I)", "argmax(I)", "integral(I)"],
};
const STUDIES: Record<string, NodeSweepOptions> = {
  "600 by nsfd, 50,000 steps": { ...DESIGN, sample: 600, method: "nsfd", steps: 50_000 },
  "8,000 by collocation": { ...DESIGN, sample: 8000 },
  "24,000 by collocation": { ...DESIGN, sample: 24_000 },
};

const firstTables = new Map<NodeSweepOptions, string>();
async function timed(study: NodeSweepOptions, where: { workers: number } | { queue: string }) {
  const began = performance.now();
  const { rows, failed } = await sweep(model, { ...study, ...where });
  const seconds = (performance.now() - began) / 1000;
  if (!firstTables.has(study)) firstTables.set(study, JSON.stringify(rows));
  if (failed > 0 || JSON.stringify(rows) !== firstTables.get(study)) throw new Error("the tables differ");
  return seconds;
}

async function timeQueue(study: NodeSweepOptions) {
  const redis = await startRedis();
  const workers = [1, 2].map(() => spawn(process.execPath, [CLI, "worker", "--queue", redis.url, "--workers", "1"]));
  try {
    await Promise.all(workers.map((worker) => once(worker.stderr, "data")));
    return await timed(study, { queue: redis.url });
  } finally {
    for (const worker of workers) worker.kill("SIGKILL");
    await redis.stop();
  }
}

const rows: Cell[][] = [];
for (const [name, study] of Object.entries(STUDIES)) {
  const one = await timed(study, { workers: 1 });
  const two = await timed(study, { workers: 2 });
  const queued = hasRedis() ? await timeQueue(study) : undefined;
  const queue = queued
    ? `${formatTime(queued)} (${queued < two ? "" : "+"}${(100 * (queued / two - 1)).toFixed(0)}%)`
    : "skipped";
  rows.push([name, formatTime(one), formatTime(two), verdict(one / two, { atLeast: 1.7 }), queue]);
}
printTable("Sweeps of rsv-seirs", ["Runs", "1 thread", "2 threads", "Speed-up", "Queue, 2 processes"], rows);
if (!hasRedis()) console.log(`\nThe queue was skipped: ${NO_REDIS}`);
