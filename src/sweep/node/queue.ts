import { randomUUID } from "node:crypto";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { type Warn, warning } from "../../support/diagnostics.js";
import { type Executor, SweepError, type Task, type TimedBatch } from "./executor.js";
import { LIST_SECONDS, renew } from "./leases.js";
import { connect, type JobData, type Link, type Reply, replyKey, samplesKey, within } from "./redis.js";
import { decodeBatch, encodeNumbers, release } from "./wire.js";

const TICK_MILLISECONDS = 250;
/** In ticks: when to ask after a job, to say that nobody serves the queue, and to give a silent Redis up. */
const [OVERDUE, LONELY, SILENT] = [8, 12, 40];
/** Lanes beyond those seen at work, so that more workers find something to do. */
const SPARE_LANES = 4;

interface Pending {
  readonly data: JobData;
  resolve(batch: TimedBatch): void;
  reject(error: Error): void;
  /** The tick at which to ask after it. */
  due: number;
}

/** Hands batches to BullMQ. A batch may be run twice, as after a worker's death; only its first reply counts. */
class QueueExecutor implements Executor {
  readonly batchMilliseconds = 150;
  lanes = SPARE_LANES;
  private readonly sweep = randomUUID();
  private readonly queue: Queue<JobData>;
  /** A connection of its own, since waiting for a reply blocks it. */
  private readonly listener: Redis;
  private readonly pending = new Map<string, Pending>();
  private readonly timer = setInterval(() => this.tick(), TICK_MILLISECONDS);
  private samples: Float64Array | undefined;
  private storing: Promise<void> | undefined;
  private jobs = 0;
  private ticks = 0;
  /** The ticks at which Redis last answered, and a worker was last seen. */
  private heard = 0;
  private served = 0;
  private inspecting = false;
  private failure: SweepError | undefined;

  constructor(
    private readonly link: Link,
    private readonly notice: Warn,
  ) {
    this.queue = link.queue;
    this.listener = link.client.duplicate();
    // It reconnects by itself; `tick` gives up on it.
    this.listener.on("error", () => {});
    this.guard(this.listen());
  }

  run({ study, samples, points }: Task): Promise<TimedBatch> {
    if (this.failure) return Promise.reject(this.failure);
    const id = `${this.sweep}-${this.jobs++}`;
    const data = {
      release: release(),
      sweep: this.sweep,
      study,
      points: encodeNumbers(points),
      driven: samples && true,
    };
    this.samples = samples;
    return new Promise((resolve, reject) => {
      this.pending.set(id, { data, resolve, reject, due: this.ticks + OVERDUE });
      this.guard(this.submit(id, data));
    });
  }

  /** Renews the samples of the inputs, and sends them if Redis lacks them. */
  private async storeSamples(samples: Float64Array): Promise<void> {
    const [{ client }, key] = [this.link, samplesKey(this.sweep)];
    if (!(await client.expire(key, LIST_SECONDS))) await client.set(key, encodeNumbers(samples), "EX", LIST_SECONDS);
    this.storing = undefined;
  }

  private async submit(jobId: string, data: JobData): Promise<void> {
    if (this.samples) this.storing ??= this.storeSamples(this.samples);
    await this.storing;
    await this.queue.add("batch", data, { jobId, removeOnComplete: true });
    await renew(this.link, jobId);
  }

  private async listen(): Promise<void> {
    while (!this.failure) {
      const [, text] = (await this.listener.blpop(replyKey(this.sweep), 5)) ?? [];
      if (text === undefined) continue;
      const { job, batch, error } = JSON.parse(text) as Reply;
      this.served = this.ticks;
      if (batch) this.pending.get(job)?.resolve(decodeBatch(batch));
      else this.fail(`a worker refused a batch: ${error}`);
      this.pending.delete(job);
    }
  }

  /** Time is counted in ticks, so that a pause of this process is not taken for silence from Redis. */
  private tick(): void {
    this.ticks++;
    if (this.ticks - this.heard > SILENT) {
      this.fail(`Redis at ${this.link.shown} has not answered for ${(SILENT * TICK_MILLISECONDS) / 1000} s.`);
    } else if (!this.inspecting) this.guard(this.inspect());
  }

  private async inspect(): Promise<void> {
    this.inspecting = true;
    const active = await this.queue.getActiveCount();
    this.heard = this.ticks;
    this.lanes = active + SPARE_LANES;
    if (active > 0 || this.pending.size === 0) this.served = this.ticks;
    if (this.ticks - this.served >= LONELY) {
      // This is a line to type, whichever shell began the sweep.
      const command = `fracsolve worker --queue ${this.link.shown}`;
      this.notice(warning("no-worker", `waiting for a worker. Start one with: ${command}`));
      this.served = Infinity;
    }
    const overdue = [...this.pending].filter(([, { due }]) => due <= this.ticks);
    await Promise.all(overdue.map(([id, job]) => this.askAfter(id, job)));
    this.inspecting = false;
  }

  /** BullMQ reruns the job of a worker that died. This covers a job or a reply that is lost or expired. */
  private async askAfter(id: string, job: Pending): Promise<void> {
    job.due = this.ticks + OVERDUE;
    const state = (await renew(this.link, id)) ? await this.queue.getJobState(id) : "unknown";
    if (!this.pending.has(id) || this.failure) return;
    if (state === "unknown") {
      await this.queue.remove(id);
      await this.submit(id, job.data);
    }
    if (state === "failed")
      this.fail(`the workers could not finish a batch: ${(await this.queue.getJob(id))?.failedReason}.`);
  }

  private guard(work: Promise<void>): void {
    work.catch((error) => this.fail(`the queue at ${this.link.shown} failed: ${this.link.explain(error)}.`));
  }

  private fail(reason: string): void {
    this.failure ??= new SweepError(reason);
    clearInterval(this.timer);
    for (const { reject } of this.pending.values()) reject(this.failure);
  }

  async close(): Promise<void> {
    const { queue, listener, link } = this;
    this.fail("the sweep has ended.");
    listener.disconnect();
    const removals = [...this.pending.keys()].map((id) => queue.remove(id));
    await within(1, Promise.allSettled([...removals, link.client.del(replyKey(this.sweep), samplesKey(this.sweep))]));
    await within(1, Promise.allSettled([renew(link), queue.close()]));
    link.client.disconnect();
  }
}

export async function openQueue(address: string, notice: Warn): Promise<Executor> {
  return new QueueExecutor(await connect(address), notice);
}
