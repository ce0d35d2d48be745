import type { Model } from "../problem/model.js";
import { runBatch } from "./batch.js";
import type { SweepOptions } from "./options.js";
import { Plan } from "./plan.js";
import { SweepResult } from "./result.js";
import { type PlacedBatch, runsOf, type SweepRun } from "./runs.js";
import { RecordStore } from "./store.js";

/** A batch takes about this long, so that progress and signals are prompt. */
const BATCH_MILLISECONDS = 20;

/** Runs a sweep in this thread, lazily. */
export function* localBatches(plan: Plan): Generator<PlacedBatch, void> {
  const { design, study } = plan;
  const { signal } = plan.options;
  for (let first = 0, size = 1; first < design.runs; ) {
    plan.throwIfAborted();
    const batch = runBatch(
      study,
      design.points(first, Math.min(size, design.runs - first)),
      BATCH_MILLISECONDS,
      signal,
    );
    plan.throwIfAborted();
    plan.count(batch);
    plan.announce(batch);
    yield { ...batch, first };
    first += batch.count;
    size = Math.min(2 * batch.count, plan.largestBatch);
  }
  for (const { points, compare } of plan.effects.rounds()) {
    compare(points.map((point) => runBatch(study, point, 0, signal)));
    plan.throwIfAborted();
  }
  plan.conclude();
}

/** Runs a model at many parameter values, in this thread. A run that fails gives its reason, and the rest go on. */
export function sweep(model: Model, options: SweepOptions): SweepResult {
  const store = new RecordStore(new Plan(model, options));
  for (const batch of localBatches(store.plan)) store.add(batch);
  return new SweepResult(store);
}

/** Like `sweep`, but yields the runs in order and keeps none, so memory does not grow. */
export function sweepRuns(model: Model, options: SweepOptions): IterableIterator<SweepRun> {
  return eachRun(new Plan(model, options));
}

function* eachRun(plan: Plan): Generator<SweepRun, void> {
  for (const batch of localBatches(plan)) yield* runsOf(plan, batch);
}
