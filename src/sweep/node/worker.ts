import { once } from "node:events";
import type { Job } from "bullmq";
import type { Executor } from "./executor.js";
import { connect, JOB_VERSION, type JobData, QUEUE_NAME, type Reply, replyKey, within } from "./redis.js";
import { countThreads, openThreads } from "./threads.js";
import { decodeNumbers, encodeBatch, release } from "./wire.js";

/**
 * A dead worker's batch is run again once its lock has lapsed. The lock can be short, however long a run takes,
 * because the thread that renews it does no solving.
 */
const RECOVERY = { lockDuration: 5000, stalledInterval: 1000, maxStalledCount: 5, runRetryDelay: 1000 };
/** Replies that nobody collects are dropped after this. */
const REPLY_SECONDS = 600;

export interface WorkerOptions {
  readonly queue: string;
  readonly workers: number | undefined;
  /** Stops the worker, once the batches in hand are done. */
  readonly signal: AbortSignal;
  readonly log: (text: string) => void;
}

async function answer(threads: Executor, { id, data }: Job<JobData>): Promise<Reply> {
  const job = id as string;
  if (data.version !== JOB_VERSION || data.release !== release()) {
    return { job, error: `it runs fracsolve ${release()}, and the sweep ${data.release}. Use one release throughout.` };
  }
  try {
    return { job, batch: encodeBatch(await threads.run({ study: data.study, points: decodeNumbers(data.points) })) };
  } catch (error) {
    return { job, error: (error as Error).message };
  }
}

/** Serves the sweeps on a queue, until the signal stops it. */
export async function serveQueue({ queue, workers, signal, log }: WorkerOptions): Promise<void> {
  const concurrency = countThreads(workers);
  const { bullmq, client, shown, explain } = await connect(queue);
  const threads = await openThreads(concurrency);
  const serve = async (job: Job<JobData>): Promise<void> => {
    if (!/^[\da-f-]{36}$/.test(job.data?.sweep)) throw new Error("this is not a batch of a sweep");
    const key = replyKey(job.data.sweep);
    const reply = JSON.stringify(await answer(threads, job));
    const [[refusal]] = (await client.pipeline().rpush(key, reply).expire(key, REPLY_SECONDS).exec()) ?? [[]];
    if (refusal) throw refusal;
  };
  const worker = new bullmq.Worker<JobData>(QUEUE_NAME, serve, { connection: client, concurrency, ...RECOVERY });
  let latest = "";
  const logChange = (text: string): void => {
    if (text !== latest) log(text);
    latest = text;
  };
  const serving = `Serving ${shown} on ${concurrency} thread${concurrency > 1 ? "s" : ""}.`;
  worker.on("error", (error) => client.status === "ready" && logChange(`warning: ${explain(error)}.`));
  worker.on("failed", (_, error) => logChange(`warning: a job failed: ${explain(error)}.`));
  client.on("reconnecting", () => logChange(`warning: lost Redis at ${shown}; trying again.`));
  client.on("ready", () => logChange(serving));
  logChange(serving);

  if (!signal.aborted) await once(signal, "abort");
  await (client.status === "ready" ? worker.close() : within(1, worker.close(true)));
  client.disconnect();
  await threads.close();
}
