import { OptionError } from "../errors.js";
import type { Model } from "../model/model.js";
import { gridPoint } from "../numerics/float.js";
import type { SolveOptions, SolverOptions } from "../solve/options.js";
import type { Solution } from "../solve/solution.js";
import { SolveError } from "../solve/solution.js";
import { solve } from "../solve/solve.js";

/** Every run is measured at this many equally spaced times. */
export const SAMPLES = 101;
export const ERROR_MEASURE = `the largest over all states at ${SAMPLES} equally spaced times, as a share of each state's peak`;

/** The reference is tightened along these tolerances, while time and rounding allow. */
const TOLERANCES = [1e-4, 1e-6, 1e-8, 1e-11, 1e-12];

/** What makes the problem: the same for every run. */
export type Overrides = Pick<SolverOptions, "params" | "tEnd">;

export interface Reference {
  readonly rtol: number;
  /** Its distance from the run at the next looser tolerance. Smaller errors than this cannot be measured. */
  readonly uncertainty: number;
  readonly solution: Solution;
  errorOf(solution: Solution): number;
}

/** Solves, or throws a SolveError with the code `aborted` soon after `seconds`. */
export function solveWithin(model: Model, options: SolveOptions, seconds: number): Solution {
  const controller = new AbortController();
  const deadline = performance.now() + 1000 * seconds;
  const onProgress = (): void => {
    if (performance.now() > deadline) controller.abort();
  };
  return solve(model, { ...options, signal: controller.signal, onProgress });
}

/** The error measure, against a solution that kept every step. */
function distanceFrom(truth: Solution): (solution: Solution) => number {
  const [start, end] = [truth.t[0], truth.t[truth.t.length - 1]];
  const times = Array.from({ length: SAMPLES }, (_, k) => gridPoint(start, end, k, SAMPLES - 1));
  const rows = times.map((time) => truth.at(time));
  // One long step may pass over a peak, so the samples count too. A state that stays at 0 has its error as it is.
  const peaks = truth.states.map(
    (name, i) =>
      [...rows.map((row) => row[i]), ...truth.get(name)].reduce((peak, y) => Math.max(peak, Math.abs(y)), 0) || 1,
  );
  return (solution) => {
    let worst = 0;
    for (const [k, time] of times.entries()) {
      for (const [i, y] of solution.at(time).entries()) worst = Math.max(worst, Math.abs(y - rows[k][i]) / peaks[i]);
    }
    return Math.min(worst, Number.MAX_VALUE);
  };
}

function explain(error: SolveError, seconds: number): Error {
  if (error.code === "aborted") {
    return new OptionError(
      `no reference solution was found within ${seconds} s. Allow more with --seconds, or shorten the span with --t-end.`,
    );
  }
  const advice = "To compare the methods up to an earlier time, give --t-end.";
  return new SolveError(`the reference run ${error.message} ${advice}`, error);
}

/** The tightest collocation run that can be had in about `seconds`. */
export function findReference(model: Model, overrides: Overrides, seconds: number): Reference {
  const deadline = performance.now() + 1000 * seconds;
  const runs: Solution[] = [];
  for (const rtol of TOLERANCES) {
    try {
      runs.push(solveWithin(model, { ...overrides, rtol }, (deadline - performance.now()) / 1000));
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      if (runs.length < 2) throw explain(error, seconds);
      break;
    }
  }
  const [looser, solution] = runs.slice(-2);
  const errorOf = distanceFrom(solution);
  const rtol = TOLERANCES[runs.length - 1];
  return { rtol, uncertainty: Math.max(errorOf(looser), rtol), solution, errorOf };
}
