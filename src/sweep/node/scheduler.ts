import type { Plan } from "../plan.js";
import type { PlacedBatch } from "../runs.js";
import type { Executor, Task, TimedBatch } from "./executor.js";
import type { Journal, Stretch } from "./journal.js";
import { outlinesOf, packInputs } from "./packed-inputs.js";

/** Results that wait for an earlier one, or for a slow reader, take up about this many bytes at most. */
const HELD_BYTES = 1 << 25;
/** Besides its values, a run may hold a reason. */
const RUN_BYTES = 256;

/** Cuts a sweep into batches, keeps the executor busy, and hands the results on in the order of the runs. */
export class Scheduler {
  private readonly task: Omit<Task, "points">;
  /** In order. */
  private readonly open: Stretch[];
  private readonly finished = new Map<number, PlacedBatch>();
  /** The first run not yet handed on, and the runs that are in flight or in `finished`. */
  private next = 0;
  private held = 0;
  private inFlight = 0;
  private size = 1;
  private stopped = false;
  private failure: { error: unknown } | undefined;
  private wake = (): void => {};

  constructor(
    private readonly plan: Plan,
    private readonly executor: Executor,
    private readonly journal: Journal | undefined,
  ) {
    const { inputs, ...solver } = plan.spec.solver;
    const study = { source: plan.model.source, spec: { ...plan.spec, solver }, outlines: inputs && outlinesOf(inputs) };
    this.task = { study: JSON.stringify(study), samples: inputs && packInputs(inputs) };
    this.open = journal?.gaps() ?? [{ first: 0, count: plan.design.runs }];
  }

  async *batches(): AsyncGenerator<PlacedBatch, void> {
    const { plan, finished } = this;
    const onAbort = (): void => this.wake();
    plan.options.signal?.addEventListener("abort", onAbort);
    try {
      while (this.next < plan.design.runs) {
        plan.throwIfAborted();
        if (this.failure) throw this.failure.error;
        this.dispatch();
        const batch = finished.get(this.next) ?? (await this.journal?.read(this.next));
        if (batch) {
          if (finished.delete(this.next)) this.held -= batch.count;
          this.next += batch.count;
          plan.announce(batch);
          yield batch;
        } else if (!finished.has(this.next) && !this.failure && !plan.options.signal?.aborted) {
          await this.woken();
        }
      }
      await this.tryEffects();
    } finally {
      this.stopped = true;
      plan.options.signal?.removeEventListener("abort", onAbort);
    }
  }

  /** Resolves when a batch comes back, or the sweep is aborted. */
  private woken(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private async tryEffects(): Promise<void> {
    const { plan, executor, task } = this;
    for (const { points, compare } of plan.effects.rounds()) {
      plan.throwIfAborted();
      const results = Promise.all(points.map((point) => executor.run({ ...task, points: point })));
      await Promise.race([results, this.woken()]);
      plan.throwIfAborted();
      compare(await results);
    }
    plan.conclude();
  }

  /** Keeps two batches in flight for each lane, so that none waits for its next one. */
  private dispatch(): void {
    const { open, executor, plan } = this;
    const room = Math.max(2 * executor.lanes, HELD_BYTES / (8 * plan.layout.width + RUN_BYTES));
    while (open.length > 0 && !this.stopped && !this.failure) {
      const [stretch] = open;
      const busy = this.inFlight >= 2 * executor.lanes || this.held >= room;
      if (busy && stretch.first !== this.next) return;
      // Batches shrink towards the end, so that all lanes finish together.
      const share = Math.max(this.size / 8, (plan.design.runs - plan.done) / (4 * executor.lanes));
      const largest = Math.min(plan.largestBatch, room / (4 * executor.lanes));
      const count = Math.ceil(Math.min(stretch.count, this.size, share, largest));
      void this.send(stretch.first, count);
      stretch.first += count;
      stretch.count -= count;
      if (stretch.count === 0) open.shift();
    }
  }

  private async send(first: number, count: number): Promise<void> {
    this.inFlight++;
    this.held += count;
    try {
      const batch = await this.executor.run({ ...this.task, points: this.plan.design.points(first, count) });
      if (this.stopped) return;
      this.inFlight--;
      this.receive(first, count, batch);
      this.dispatch();
    } catch (error) {
      this.failure ??= { error };
    }
    this.wake();
  }

  private receive(first: number, asked: number, { milliseconds, ...rest }: TimedBatch): void {
    const batch = { ...rest, first };
    const { count } = batch;
    this.journal?.append(batch);
    this.finished.set(first, batch);
    if (count < asked) {
      this.held -= asked - count;
      this.open.push({ first: first + count, count: asked - count });
      this.open.sort((a, b) => a.first - b.first);
    }
    this.size = Math.max(1, count * Math.min(8, this.executor.batchMilliseconds / milliseconds));
    this.plan.count(batch);
  }
}
