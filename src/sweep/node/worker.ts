import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Job, Worker } from "bullmq";
import type { Executor } from "./executor.js";
import { LIST_SECONDS, tidy } from "./leases.js";
import { sharedNumbers } from "./packed-inputs.js";
import {
  connect,
  FORBIDDEN,
  type JobData,
  type Link,
  problemWith,
  QUEUE_NAME,
  type Reply,
  replyKey,
  samplesKey,
  unusable,
} from "./redis.js";
import { countThreads, openThreads } from "./threads.js";
import { decodeNumbers, encodeBatch, release } from "./wire.js";

/**
 * A dead worker's batch is run again once its lock has lapsed. The lock can be short, however long a run takes,
 * because the thread that renews it does no solving.
 */
const RECOVERY = { lockDuration: 5000, stalledInterval: 1000, maxStalledCount: 5, runRetryDelay: 1000 };
const TIDY_MILLISECONDS = 30_000;

export interface WorkerOptions {
  readonly queue: string;
  readonly workers: number | undefined;
  /** Stops the worker, once the batches in hand are done. */
  readonly signal: AbortSignal;
  readonly log: (text: string) => void;
}

/** The samples of the inputs, for the latest sweeps that have any. */
const fetched = new Map<string, Float64Array>();
const SWEEPS_KEPT = 4;

async function samplesOf({ client }: Link, sweep: string): Promise<Float64Array | undefined> {
  const text = fetched.has(sweep) ? null : await client.get(samplesKey(sweep));
  if (text !== null) fetched.set(sweep, sharedNumbers([decodeNumbers(text)]));
  const samples = fetched.get(sweep);
  if (fetched.size > SWEEPS_KEPT) fetched.delete(fetched.keys().next().value as string);
  return samples;
}

async function answer(threads: Executor, { id, data }: Job<JobData>, samples?: Float64Array): Promise<Reply> {
  const job = id as string;
  if (data.release !== release()) {
    return { job, error: `it runs fracsolve ${release()}, and the sweep ${data.release}. Use one release throughout.` };
  }
  try {
    return {
      job,
      batch: encodeBatch(await threads.run({ study: data.study, samples, points: decodeNumbers(data.points) })),
    };
  } catch (error) {
    return { job, error: (error as Error).message };
  }
}

async function serve(link: Link, threads: Executor, job: Job<JobData>, log: WorkerOptions["log"]): Promise<void> {
  // Only the id is left of a job that has expired.
  if (job.name === undefined) return;
  if (!/^[\da-f-]{36}$/.test(job.data?.sweep)) throw new Error("this is not a batch of a sweep");
  const key = replyKey(job.data.sweep);
  const samples = job.data.driven ? await samplesOf(link, job.data.sweep) : undefined;
  // A sweep that still wants the batch finds it gone, and sends it again with the samples.
  if (job.data.driven && !samples) return;
  const reply = await answer(threads, job, samples);
  if (reply.error) log(`warning: refused a batch: ${reply.error}`);
  const [[refusal]] = (await link.client
    .pipeline()
    .rpush(key, JSON.stringify(reply))
    .expire(key, LIST_SECONDS)
    .exec()) ?? [[]];
  if (refusal) throw refusal;
}

/** Tells how the worker fares. Rejects once Redis forbids it something, which waiting will not mend. */
function supervise(worker: Worker<JobData>, link: Link, serving: string, log: WorkerOptions["log"]): Promise<never> {
  const { client, shown, explain } = link;
  let latest = "";
  const logChange = (text: string): void => {
    if (text !== latest) log(text);
    latest = text;
  };
  // BullMQ repeats a refused command at once, and a server may be full, loading or read-only for a long time.
  const rest = async (): Promise<void> => {
    await worker.pause(true);
    await sleep(RECOVERY.runRetryDelay);
    if (!worker.closing) await worker.resume();
  };
  worker.on("failed", (_, error) => logChange(`warning: a job failed: ${explain(error)}.`));
  client.on("reconnecting", () => logChange(`warning: lost Redis at ${shown}; trying again.`));
  client.on("ready", () => logChange(serving));
  logChange(serving);
  return new Promise((_, reject) => {
    worker.on("error", (error) => {
      if (FORBIDDEN.test(error.message)) reject(unusable(shown, explain(error)));
      else if (client.status === "ready") logChange(`warning: ${explain(error)}.`);
      if (!worker.isPaused()) rest().catch(reject);
    });
  });
}

/** Waits for the batches in hand, but only for as long as Redis answers. */
async function finishBatches(worker: Worker<JobData>, { client, explain }: Link): Promise<void> {
  const closed = worker.close().then(() => true);
  while (client.status === "ready" && !(await problemWith(client.ping(), explain))) {
    if (await Promise.race([closed, sleep(250)])) return;
  }
}

/** Serves the sweeps on a queue, until the signal stops it. BullMQ may still hold a connection to a frozen server. */
export async function serveQueue({ queue, workers, signal, log }: WorkerOptions): Promise<void> {
  const concurrency = countThreads(workers);
  const link = await connect(queue);
  const { bullmq, client, shown, explain } = link;
  const threads = openThreads(concurrency);
  const options = { connection: client, concurrency, autorun: false, removeOnComplete: { count: 0 }, ...RECOVERY };
  const worker = new bullmq.Worker<JobData>(QUEUE_NAME, (job) => serve(link, threads, job, log), options);
  worker.on("error", () => {});
  const tidying = setInterval(() => client.status === "ready" && tidy(link).catch(() => {}), TIDY_MILLISECONDS);
  try {
    // A worker that runs before it is ready may retry its start without a pause, and then hears no signal.
    const problem = await problemWith(worker.waitUntilReady(), explain);
    if (problem) throw unusable(shown, problem);
    if (signal.aborted) return;
    const forbidden = supervise(
      worker,
      link,
      `Serving ${shown} on ${concurrency} thread${concurrency > 1 ? "s" : ""}.`,
      log,
    );
    worker.run().catch((error) => worker.emit("error", error));
    await Promise.race([forbidden, once(signal, "abort")]);
    await finishBatches(worker, link);
  } finally {
    clearInterval(tidying);
    worker.close(true).catch(() => {});
    client.disconnect();
    await threads.close();
  }
}
