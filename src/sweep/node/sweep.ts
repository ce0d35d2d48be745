import { rm } from "node:fs/promises";
import { OptionError } from "../../errors.js";
import { show } from "../../guards.js";
import type { Model } from "../../model/model.js";
import { pacer } from "../../solve/solve.js";
import { Plan, type SweepOptions } from "../plan.js";
import { SweepResult } from "../result.js";
import { type PlacedBatch, runsOf, type SweepRun } from "../runs.js";
import { RecordStore } from "../store.js";
import { localBatches } from "../sweep.js";
import type { Executor } from "./executor.js";
import { Journal } from "./journal.js";
import { openQueue } from "./queue.js";
import { Scheduler } from "./scheduler.js";
import { countThreads, openThreads } from "./threads.js";

export interface NodeSweepOptions extends SweepOptions {
  /** The number of worker threads. The default is one for each core. */
  readonly workers?: number;
  /** A `redis://` address: the runs go to the `fracsolve worker` processes that serve it. */
  readonly queue?: string;
  /** A file that keeps finished runs. If it exists, the sweep continues from it. It is removed at the end. */
  readonly resume?: string;
}

export function planSweep(model: Model, options: NodeSweepOptions): Plan {
  const plan = new Plan(model, options, true);
  const { workers, queue, resume } = options;
  countThreads(workers);
  if (resume !== undefined && (typeof resume !== "string" || resume === "")) {
    throw new OptionError(`resume: expected the name of a file, got ${show(resume)}.`);
  }
  if (queue !== undefined && workers !== undefined) {
    throw new OptionError("workers does not apply to a sweep on a queue. Give it to each fracsolve worker instead.");
  }
  if (model.source === undefined && ((workers ?? 1) > 1 || queue !== undefined || resume !== undefined)) {
    const cause = "a model from defineModel is code, which cannot be sent to a worker or checked on resuming.";
    throw new OptionError(`${cause} Write it as text for parseModel, or leave out workers, queue and resume.`);
  }
  return plan;
}

function openExecutor({ design }: Plan, { workers, queue, onWarning = () => {} }: NodeSweepOptions): Promise<Executor> {
  return queue === undefined ? openThreads(Math.min(countThreads(workers), design.runs)) : openQueue(queue, onWarning);
}

/** The batches of a sweep, in order. The resume file stays, for the caller to remove once the results are safe. */
export async function* sweepBatches(plan: Plan, onResume?: () => void): AsyncGenerator<PlacedBatch, void> {
  const options: NodeSweepOptions = plan.options;
  if (plan.model.source === undefined) {
    const pause = pacer();
    for (const batch of localBatches(plan)) {
      yield batch;
      await pause();
    }
    return;
  }
  const journal = options.resume === undefined ? undefined : await Journal.open(options.resume, plan);
  let executor: Executor | undefined;
  try {
    if (plan.done > 0) onResume?.();
    executor = await openExecutor(plan, options);
    yield* new Scheduler(plan, executor, journal).batches();
  } finally {
    await executor?.close();
    await journal?.close();
  }
}

async function removeResumeFile({ resume }: NodeSweepOptions): Promise<void> {
  if (resume !== undefined) await rm(resume, { force: true });
}

/** Runs a model at many parameter values, on threads or on a queue. The numbers are those of one thread. */
export async function sweep(model: Model, options: NodeSweepOptions): Promise<SweepResult> {
  const store = new RecordStore(planSweep(model, options));
  for await (const batch of sweepBatches(store.plan)) store.add(batch);
  await removeResumeFile(options);
  return new SweepResult(store);
}

/** Like `sweep`, but yields the runs in order and keeps none, so memory does not grow. */
export function sweepRuns(model: Model, options: NodeSweepOptions): AsyncIterableIterator<SweepRun> {
  return eachRun(planSweep(model, options));
}

async function* eachRun(plan: Plan): AsyncGenerator<SweepRun, void> {
  for await (const batch of sweepBatches(plan)) yield* runsOf(plan, batch);
  await removeResumeFile(plan.options);
}
