import type { Batch } from "../batch.js";

/** A sweep cannot go on: its queue, a worker or its resume file has failed. */
export class SweepError extends Error {
  override readonly name = "SweepError";
}

/** A batch to run. It holds text and numbers, never code. */
export interface Task {
  /** The model's text and the `RunSpec`, as JSON. Of measured inputs it has the outlines. */
  readonly study: string;
  /** Their samples, packed. */
  readonly samples?: Float64Array | undefined;
  readonly points: Float64Array;
}

export interface TimedBatch extends Batch {
  readonly milliseconds: number;
}

/** A thread's answer to a task. */
export type Outcome = { readonly batch: TimedBatch } | { readonly error: unknown };

/** Somewhere to run batches. */
export interface Executor {
  /** How many batches it can run at once. This may change. */
  readonly lanes: number;
  /** How long a batch should take for the handing over not to matter. */
  readonly batchMilliseconds: number;
  run(task: Task): Promise<TimedBatch>;
  /** Drops whatever is unfinished. */
  close(): Promise<void>;
}
