// One sweep of several seconds: on worker threads, and through a queue. Every thread starts cold, within the time.
// Each spends about a second compiling the solver, which a lone worker does on the idle core: short sweeps gain less.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { models, sweep } from "../../dist/node.js";
import { hasRedis, NO_REDIS, startRedis } from "../../test/support/redis.js";
import { formatTime, printTable, verdict } from "../measure.js";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const model = models["rsv-seirs"];
const STUDY = {
  vary: { alpha: { from: 0.85, to: 1 }, b0: { from: 60, to: 100 }, nu: { from: 30, to: 40 } },
  sample: 8000,
  report: ["max(I)", "argmax(I)", "integral(I)"],
};

let firstTable;
async function timed(run) {
  const began = performance.now();
  const result = await run();
  const seconds = (performance.now() - began) / 1000;
  firstTable ??= JSON.stringify(result.rows);
  if (result.failed > 0 || JSON.stringify(result.rows) !== firstTable) throw new Error("the tables differ");
  return seconds;
}

async function timeQueue() {
  const redis = await startRedis();
  const workers = [1, 2].map(() => spawn(process.execPath, [CLI, "worker", "--queue", redis.url, "--workers", "1"]));
  try {
    await Promise.all(workers.map((worker) => once(worker.stderr, "data")));
    return await timed(() => sweep(model, { ...STUDY, queue: redis.url }));
  } finally {
    for (const worker of workers) worker.kill("SIGKILL");
    await redis.stop();
  }
}

const one = await timed(() => sweep(model, { ...STUDY, workers: 1 }));
const two = await timed(() => sweep(model, { ...STUDY, workers: 2 }));
const queued = hasRedis() ? await timeQueue() : undefined;

const row = (name, seconds, ratio) => [name, formatTime(seconds), Math.round(STUDY.sample / seconds), ratio];
const overhead = (seconds, base) => `${(100 * (seconds / base - 1)).toFixed(1)}%`;
printTable(
  `A sweep of ${STUDY.sample} runs of rsv-seirs`,
  ["Where", "Time", "Runs a second", "Ratio"],
  [
    row("1 worker thread", one, ""),
    row("2 worker threads", two, `${verdict(one / two, { atLeast: 1.7 })} as fast as 1`),
    ...(queued ? [row("A queue, 2 worker processes", queued, `overhead ${overhead(queued, two)} over 2 threads`)] : []),
  ],
);
if (!queued) console.log(`\nThe queue was skipped: ${NO_REDIS}`);
