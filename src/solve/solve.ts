import type { Model } from "../problem/model.js";
import { CHUNK_VALUES, Chunks } from "./chunks.js";
import type { SolveOptions } from "./options.js";
import { NodeStore, pickRows, Sampler, storableNodes } from "./output.js";
import { type Run, runOf } from "./run.js";
import { Solution } from "./solution.js";

/** How long `solveAsync` works before it lets other tasks run. */
const SLICE_MILLISECONDS = 8;
/** Whether a run is given up is asked after every so many attempts. */
const COUNTED_ATTEMPTS = 50;

/** It may look at the rows that there are so far. */
type IsGivenUp = (soFar: () => Solution) => boolean;

/** Solves, pausing after each block. */
function* collect(run: Run, isGivenUp?: IsGivenUp): Generator<void, Solution> {
  const { schedule, steps } = run.settings;
  const n = run.problem.states.length;
  let solution: Solution;
  if (schedule) {
    const sampler = new Sampler(schedule, run);
    const samples = storableNodes(schedule.count, n);
    const soFar = (): Solution => new Solution(run, samples);
    for (const block of run.start().blocks(isGivenUp ? COUNTED_ATTEMPTS : Infinity)) {
      do yield sampler.sample(block, samples, CHUNK_VALUES);
      while (sampler.wants(block) && !run.aborted);
      if (!run.aborted && isGivenUp?.(soFar)) return soFar();
    }
    solution = soFar();
  } else {
    const store = new NodeStore((steps ?? 0) + 1, n);
    for (const block of run.start().blocks()) yield store.append(block, run.time === run.problem.end);
    const { stride } = run.pieces;
    solution = new Solution(run, stride === 1 ? store.nodes : pickRows(store.nodes, n, 0, stride), store.nodes);
  }
  run.throwIfFailed(solution);
  return solution;
}

/** Solves a model. A run that cannot reach the end throws a SolveError, which carries the part solved. */
export function solve(model: Model, options: SolveOptions = {}): Solution {
  return solveRun(runOf(model, options));
}

/** The same for a run that is not started yet. One with `times` ends early, with the rows so far, once it is given up. */
export function solveRun(run: Run, isGivenUp?: IsGivenUp): Solution {
  const work = collect(run, isGivenUp);
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** Returns a function to await between pieces of work. Every few milliseconds it lets timers and input have a turn. */
export function pacer(): () => Promise<void> | undefined {
  let rested = Date.now();
  const rest = async (): Promise<void> => {
    await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
    rested = Date.now();
  };
  return () => (Date.now() - rested < SLICE_MILLISECONDS ? undefined : rest());
}

/** Like `solve`, with the same numbers, but yields to the event loop every few milliseconds. */
export async function solveAsync(model: Model, options: SolveOptions = {}): Promise<Solution> {
  const pause = pacer();
  const work = collect(runOf(model, options));
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
    await pause();
  }
}

/**
 * Solves lazily, and yields every step (or the `times` or `samples`) in consecutive chunks. Memory does not grow
 * with the run. If it fails, the SolveError comes after all that was solved, and carries the last chunk.
 */
export function solveChunks(model: Model, options: SolveOptions = {}): IterableIterator<Solution> {
  return withoutEmpty(new Chunks(runOf(model, options).start()));
}

function* withoutEmpty(chunks: Iterable<Solution>): Generator<Solution, void> {
  for (const chunk of chunks) if (chunk.t.length > 0) yield chunk;
}
