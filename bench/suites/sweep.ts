// Sweeps of several seconds: on worker threads, and through a queue. Every thread starts cold, within the time.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { hasRedis, NO_REDIS, startRedis } from "../../test/support/redis.js";
import { CURRENT } from "../builds.js";
import { type Cell, formatTime, printTable, verdict } from "../measure.js";
import { sweepTimer } from "../sweeps.js";

const STUDIES = {
  "600 by nsfd, 50,000 steps": { sample: 600, method: "nsfd", steps: 50_000 },
  "8,000 by collocation": { sample: 8000 },
  "24,000 by collocation": { sample: 24_000 },
} as const;

async function timeQueue(timed: ReturnType<typeof sweepTimer>) {
  const redis = await startRedis();
  const workers = [1, 2].map(() =>
    spawn(process.execPath, [CURRENT.bin, "worker", "--queue", redis.url, "--workers", "1"]),
  );
  try {
    await Promise.all(workers.map((worker) => once(worker.stderr, "data")));
    return timed({ queue: redis.url });
  } finally {
    for (const worker of workers) worker.kill("SIGKILL");
    await redis.stop();
  }
}

const rows: Cell[][] = [];
for (const [name, study] of Object.entries(STUDIES)) {
  const timed = sweepTimer(study);
  const one = timed({ workers: 1 });
  const two = timed({ workers: 2 });
  const queued = hasRedis() ? await timeQueue(timed) : undefined;
  const queue = queued
    ? `${formatTime(queued)} (${queued < two ? "" : "+"}${(100 * (queued / two - 1)).toFixed(0)}%)`
    : "skipped";
  rows.push([name, formatTime(one), formatTime(two), verdict(one / two, { atLeast: 1.7 }), queue]);
}
printTable("Sweeps of rsv-seirs", ["Runs", "1 thread", "2 threads", "Speed-up", "Queue, 2 processes"], rows);
if (!hasRedis()) console.log(`\nThe queue was skipped: ${NO_REDIS}`);
