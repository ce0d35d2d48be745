import { concatenate, distinct } from "../../numerics/arrays.js";
import { countBefore } from "../../numerics/bisect.js";
import type { Model, Params } from "../../problem/model.js";
import type { Problem } from "../../problem/problem.js";
import { pointName } from "../../problem/space/space.js";
import type { DrivenOptions, SolveOptions } from "../../solve/options.js";
import { Run } from "../../solve/run.js";
import { columnName } from "../../solve/sensitivities/equations.js";
import { withSensitivities } from "../../solve/sensitivities/problem.js";
import { problemFor } from "../../solve/settings.js";
import { type Solution, SolveError } from "../../solve/solution.js";
import { solveRun } from "../../solve/solve.js";
import { OptionError, WordedError } from "../../support/errors.js";
import type { Periods } from "./periods.js";

/** How the trial points of one stage are solved, and the relative error that this leaves in them. */
export interface Accuracy {
  readonly options: DrivenOptions & { readonly verify: boolean };
  readonly noise: number;
  /** The tolerance of a solve for slopes that only steer a descent, where that may be looser. */
  readonly slopeRtol?: number;
}

/** The same, with every solve checked. */
export const checked = ({ options, noise }: Accuracy): Accuracy => ({ options: { ...options, verify: true }, noise });

/** Values to read off a solution. Each is a rise from one time to another, or else a sum over its times. */
export interface Readings {
  /** The state or derived quantity. */
  readonly name: string;
  readonly increase: boolean;
  readonly periods: Periods;
  /** For a field: the value of each coordinate in each period. */
  readonly points?: Readonly<Record<string, Float64Array>> | undefined;
  /** Set to read just before any event at a time. Nothing comes before the span's start but the initial values. */
  readonly before?: { readonly start: number };
}

/** How far "just before" is, as a share of the time. */
const INSTANT = 1e-10;

function instantsOf({ periods, before }: Readings): Float64Array {
  if (!before) return periods.times;
  const { start } = before;
  const earlier = (time: number): number => Math.max(start, time - INSTANT * (time - start + 1e-3 * Math.abs(time)));
  return periods.times.map(earlier);
}

/** A quantity at the times of a solution, but with its initial value where an event changes that at once. */
function valuesBefore(solution: Solution, name: string): Float64Array {
  const { problem } = solution.origin;
  const values = solution.get(name).slice();
  if (solution.t[0] === problem.start && solution.events[0]?.t === problem.start) {
    problem.quantities([name], [])(solution.t, problem.initial, values, 1);
  }
  return values;
}

export interface Prediction {
  /** The model's value for each period, of all readings in a row. */
  readonly means: Float64Array;
  readonly steps: number;
  readonly warnings: readonly string[];
}

/** A trial may take this many times the steps of the hardest point that once fitted best, and at least `LEAST_STEPS`. */
const STEP_FACTOR = 30;
const LEAST_STEPS = 3000;
/** A solve with sensitivities may take this many times the steps of the one without. */
const SENSITIVITY_STEPS = 5;
/** A descent needs its slopes to a few digits, and standard errors to a few more: so many times the tolerance. */
const SENSITIVITY_SLACK = { rough: 1e4, precise: 1e3 };

/** A trial is held against its rival each time that its steps have grown by this factor. */
const RECHECK = 1.5;
/** The steps that a solve may always take. */
export const LEAST_BUDGET = 100;

/** A prediction that a trial is to be compared with. */
export interface Rival {
  /** Past so many steps, the trial goes on only while it can still win. */
  readonly patience: number;
  /** Whether it fits better than any trial that starts with these means. The rest are NaN. */
  beats(means: Float64Array): boolean;
}

/** Solves a model at trial values, and reads off what is observed. */
export class Predictor {
  /** Why the first trial that failed did so. */
  firstFailure: SolveError | OptionError | undefined;
  private stepLimit = Infinity;
  /** A descent ends with the slopes that the next one, or the standard errors, begin with. */
  private lastSlopes: { readonly key: string; readonly columns: Float64Array[] | undefined } | undefined;
  /** The Jacobians in a row that had no exact sensitivities. */
  private misses = 0;
  private readonly times: Float64Array;
  /** The times of the periods, as indices into `times`. */
  private readonly slots: readonly Int32Array[];
  /** Where each of the readings starts among the means, and where the last ends. */
  private readonly offsets = [0];

  constructor(
    private readonly model: Model,
    readonly readings: readonly Readings[],
    private readonly signal: AbortSignal | undefined,
    readonly stats = { solves: 0, failedSolves: 0 },
  ) {
    const instants = readings.map(instantsOf);
    const times = distinct(concatenate(instants));
    const slotOf = (time: number): number => countBefore(times.length, (slot) => times[slot] < time);
    this.times = times;
    this.slots = instants.map((own) =>
      new Int32Array(own.length).map((_, k) => (own[k] === times[k] ? k : slotOf(own[k]))),
    );
    for (const [k, { periods }] of readings.entries()) this.offsets.push(this.offsets[k] + periods.length);
  }

  /** For other readings of the same model. Its solves count with these. */
  reading(readings: readonly Readings[]): Predictor {
    return new Predictor(this.model, readings, this.signal, this.stats);
  }

  /** Views of the part of `values` that belongs to each of the readings. */
  split(values: Float64Array): Float64Array[] {
    return this.readings.map((_, k) => values.subarray(this.offsets[k], this.offsets[k + 1]));
  }

  /** Cuts later trials short if they are far harder than this point, and than all that were given before. */
  limit({ steps }: Prediction): void {
    const limit = Math.max(LEAST_STEPS, STEP_FACTOR * steps);
    this.stepLimit = this.stepLimit === Infinity ? limit : Math.max(this.stepLimit, limit);
  }

  /** Undefined where the solve fails, or the rival beats it midway. */
  predict(params: Params, { options }: Accuracy, rival?: Rival): Prediction | undefined {
    this.stats.solves++;
    try {
      const problem = problemFor(this.model, { ...options, params });
      const solution = this.solve(problem, options, this.stepLimit, rival);
      if (!solution) return undefined;
      const { stats, warnings } = solution;
      if (this.isWhole(solution)) return { means: this.read(solution), steps: stats.steps, warnings };
    } catch (error) {
      if (!(error instanceof SolveError || error instanceof OptionError) || this.signal?.aborted) throw error;
      this.firstFailure ??= error;
    }
    this.stats.failedSolves++;
    return undefined;
  }

  /** ∂means/∂p for each of these parameters, from exact sensitivities. Undefined where the model or the method has none. */
  slopes(
    params: Params,
    parameters: readonly string[],
    { options, slopeRtol }: Accuracy,
    precise: boolean,
    steps: number,
  ): Float64Array[] | undefined {
    // What made them fail may hold everywhere, so a descent tries again only after 1, 2, 4, … Jacobians.
    const isDue = precise || (this.misses & (this.misses - 1)) === 0;
    const { rtol, atol, verify, tEnd } = options;
    const looser = rtol && slopeRtol && !precise ? Math.max(1, slopeRtol / rtol) : 1;
    const slack = precise ? SENSITIVITY_SLACK.precise : Math.max(1, SENSITIVITY_SLACK.rough / looser);
    const solving = looser > 1 ? { ...options, rtol: slopeRtol } : options;
    const key = JSON.stringify([params, parameters, slack, rtol, atol, verify, tEnd]);
    if (key === this.lastSlopes?.key) return this.lastSlopes.columns;
    const columns = isDue ? this.solveSlopes(params, parameters, solving, slack, steps) : undefined;
    this.misses = columns ? 0 : this.misses + 1;
    this.lastSlopes = { key, columns };
    return columns;
  }

  private solveSlopes(
    params: Params,
    parameters: readonly string[],
    options: SolveOptions,
    slack: number,
    steps: number,
  ): Float64Array[] | undefined {
    if (this.model.source === undefined) return undefined;
    try {
      const problem = withSensitivities(problemFor(this.model, { ...options, params }), parameters, slack);
      const solution = this.solve(problem, options, SENSITIVITY_STEPS * Math.max(LEAST_BUDGET, steps));
      this.stats.solves++;
      if (!solution || !this.isWhole(solution)) return undefined;
      return parameters.map((parameter) => this.read(solution, (name) => columnName(name, parameter)));
    } catch (error) {
      if (!(error instanceof WordedError) || this.signal?.aborted) throw error;
      return undefined;
    }
  }

  private isWhole({ t }: Solution): boolean {
    return t.length === this.times.length && t.at(-1) === this.times.at(-1);
  }

  /** As much as is solved in about so many steps, or nothing if the rival wins. Blocks do not go by the clock, so a fit repeats. */
  private solve(problem: Problem, options: SolveOptions, most: number, rival?: Rival): Solution | undefined {
    const { times, signal } = this;
    const run = new Run(problem, { ...options, times, signal });
    let [due, isBeaten] = [rival?.patience ?? Infinity, false];
    const isGivenUp = (soFar: () => Solution): boolean => {
      const { steps } = run.counters;
      if (rival && steps > due) {
        const part = soFar();
        isBeaten = !this.isWhole(part) && rival.beats(this.read(part));
        due = RECHECK * steps;
      }
      return isBeaten || steps > most;
    };
    const solution = solveRun(run, run.method.adaptive && Math.min(due, most) < Infinity ? isGivenUp : undefined);
    if (isBeaten) return undefined;
    if (!run.stopped || this.isWhole(solution)) return solution;
    const { name, t } = solution.events[solution.events.length - 1];
    throw new OptionError(
      `the event "${name}" stops the run at t = ${t}, before the data end. Leave out "stop" to fit.`,
    );
  }

  /** The readings of a solution, each from the column that `columnOf` gives for its quantity. */
  private read(solution: Solution, columnOf = (name: string): string => name): Float64Array {
    const { offsets } = this;
    const means = new Float64Array(offsets[offsets.length - 1]);
    let k = 0;
    for (const [at, { name, increase, before, periods, points }] of this.readings.entries()) {
      const valuesOf = (exact: string): Float64Array =>
        before ? valuesBefore(solution, columnOf(exact)) : solution.get(columnOf(exact));
      const everywhere = points ? undefined : valuesOf(name);
      const [slots, { starts }] = [this.slots[at], periods];
      for (let period = 0; period < periods.length; period++, k++) {
        const y =
          everywhere ??
          valuesOf(
            pointName(
              name,
              Object.values(points ?? {}).map((x) => x[period]),
            ),
          );
        const first = starts[period];
        if (increase) means[k] = y[slots[first + 1]] - y[slots[first]];
        else for (let j = first; j < starts[period + 1]; j++) means[k] += y[slots[j]];
      }
    }
    return means;
  }
}
