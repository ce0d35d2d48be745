import type { Nodes } from "../methods/method.js";
import { countBefore } from "../numerics/bisect.js";
import { roundingOf } from "../numerics/float.js";
import { type Params, quantityName } from "../problem/model.js";
import type { FiredEvent, Problem, SlidingStep } from "../problem/problem.js";
import type { Diagnostic, Wording } from "../support/diagnostics.js";
import { say, textsOf } from "../support/diagnostics.js";
import { type FailureCode, OptionError, WordedError } from "../support/errors.js";
import { checkFinite } from "../support/guards.js";
import { checkOptions, pickOptions } from "../support/options.js";
import type { Estimate } from "./check/source.js";
import type { SolverOptions } from "./options.js";
import { PATH_OPTIONS, SOLVER_OPTIONS, TIME_OPTIONS } from "./options.js";
import { Sampler, storableNodes } from "./output.js";
import type { Pieces } from "./pieces.js";
import { readSchedule, snapToSpan } from "./settings.js";
import type { Stats } from "./stats.js";

/** What a solution needs of the run that made it. */
interface Origin {
  readonly problem: Problem;
  readonly pieces: Pieces;
  readonly stats: Stats;
  readonly warnings: readonly Diagnostic[];
  readonly fired: readonly FiredEvent[];
  readonly slidingSteps: readonly SlidingStep[];
  readonly estimate?: Estimate | undefined;
  /** How to solve again for the steps, where they were not kept. */
  readonly options?: SolverOptions | undefined;
}

/** What `JSON.stringify` keeps of a solution. A derived quantity that is not finite becomes null. */
export interface SolutionData
  extends Pick<Solution, "states" | "derived" | "params" | "stats" | "warnings" | "events" | "error"> {
  readonly t: number[];
  readonly values: Record<string, number[]>;
}

/** The result of a solve. Its arrays are its own, and hold only finite numbers. */
export class Solution {
  /** The times that were kept. */
  readonly t: Float64Array;
  /** The names of the states, in the order of `at`, and of the derived quantities. */
  readonly states: readonly string[];
  readonly derived: readonly string[];
  /** The parameters' values in this run. */
  readonly params: Params;
  readonly stats: Stats;
  readonly warnings: readonly string[];
  /** The events that fired, in order. A chunk has those since the chunk before. */
  readonly events: readonly FiredEvent[];
  /** From `verify`: the largest error of any state, as a share of its peak. Unset if the check was not finished. */
  readonly error: number | undefined;
  readonly #origin: Origin;
  readonly #kept: Nodes;
  readonly #dense: Nodes | undefined;
  readonly #columns = new Map<string, Float64Array>();

  /** @internal */
  constructor(run: Origin, kept: Nodes, dense?: Nodes, events: readonly FiredEvent[] = run.fired) {
    const { problem, pieces, stats, fired, slidingSteps, estimate } = run;
    this.t = kept.t.length === kept.rows && kept !== dense ? kept.t : kept.t.slice(0, kept.rows);
    this.states = problem.shown < problem.states.length ? problem.states.slice(0, problem.shown) : problem.states;
    this.events = events;
    this.derived = problem.derived;
    this.params = problem.params;
    this.stats = stats;
    this.warnings = textsOf(run.warnings);
    this.error = estimate?.whole ? estimate.error : undefined;
    // A function's closure may have changed since, so only a text can be solved again.
    const options =
      run.options && !dense && problem.symbolic
        ? pickOptions({ ...SOLVER_OPTIONS, ...PATH_OPTIONS }, run.options)
        : undefined;
    this.#origin = { problem, pieces, stats, warnings: [...run.warnings], fired, slidingSteps, estimate, options };
    this.#kept = kept;
    this.#dense = dense;
  }

  /** @internal What a plot of every step needs. */
  get origin(): Origin & { dense: Nodes | undefined } {
    return { ...this.#origin, dense: this.#dense };
  }

  /** A state or a derived quantity, at each time in `t`. */
  get(name: string): Float64Array {
    const known = this.#columns.get(name);
    if (known) return known;
    const state = quantityName(this, name);
    const column = this.#compute(state);
    const broken = column.findIndex((value) => !Number.isFinite(value));
    if (broken >= 0) {
      const time = this.t[broken];
      const message = `${state} is ${column[broken]} at t = ${time}. Guard its formula, as in if(b > 0, a/b, 0).`;
      throw new SolveError(message, { code: "not-finite", time, state, solution: this });
    }
    this.#columns.set(name, column);
    return column;
  }

  #compute(name: string): Float64Array {
    const { t, y, rows } = this.#kept;
    const column = new Float64Array(rows);
    const n = this.#origin.problem.states.length;
    const index = this.states.indexOf(name);
    if (index < 0) this.#origin.problem.quantities([name], this.#origin.slidingSteps)(t, y, column, rows);
    else for (let row = 0; row < rows; row++) column[row] = y[row * n + index];
    return column;
  }

  /** @internal The rows before `row`. */
  before(row: number): Solution {
    return new Solution(this.#origin, { ...this.#kept, rows: row });
  }

  /** All states at any time that was reached, interpolated at the method's accuracy. */
  at(time: number): Float64Array {
    checkFinite("time", time);
    const nodes = this.#dense ?? this.#kept;
    const n = this.#origin.problem.states.length;
    if (!this.#dense) {
      const exact = this.t.indexOf(time);
      const row =
        exact >= 0 ? exact : this.t.findIndex((kept) => Math.abs(kept - time) <= 4 * Number.EPSILON * Math.abs(time));
      if (row >= 0) return nodes.y.slice(row * n, row * n + this.states.length);
      throw new OptionError(`t = ${time} was not kept. Add it to times, or call solve without times and samples.`);
    }
    const [first, last] = [nodes.t[0], nodes.t[nodes.rows - 1]];
    const { fired } = this.#origin;
    const event = fired[countBefore(fired.length, (k) => fired[k].t < time)]?.t;
    const inside = snapToSpan(event - time <= roundingOf(time) ? event : time, first, last);
    if (inside < first || inside > last)
      throw new OptionError(`t = ${time} is outside what was solved, ${first} .. ${last}.`);
    const values = new Float64Array(n);
    this.#origin.pieces.evaluate(nodes, this.#origin.pieces.find(nodes, inside), inside, values, 0);
    return n > this.states.length ? values.slice(0, this.states.length) : values;
  }

  /** The solution at so many equally spaced times, or at the given ones, interpolated like `at`. */
  resample(times: number | ArrayLike<number>): Solution {
    const dense = this.#dense;
    if (!dense) throw new OptionError("only the samples were kept. To resample, call solve without times and samples.");
    const span = { start: dense.t[0], end: dense.t[dense.rows - 1] };
    const wanted = typeof times === "number" ? { samples: times } : { times };
    checkOptions(TIME_OPTIONS, wanted);
    const schedule = readSchedule(wanted, span);
    if (!schedule) throw new OptionError("resample: expected a number of samples, or a list of times.");
    const origin = { ...this.#origin, stopped: false };
    const samples = storableNodes(schedule.count, origin.problem.states.length);
    new Sampler(schedule, origin).sample(dense, samples);
    return new Solution(origin, samples, dense);
  }

  /** Plain data: the fields above, and in `values` each state and derived quantity at the times `t`. */
  toJSON(): SolutionData {
    const values = [...this.states, ...this.derived].map((name) => [name, [...this.#compute(name)]]);
    return { ...this, t: [...this.t], values: Object.fromEntries(values) };
  }
}

export interface FailureDetails {
  readonly code: FailureCode;
  readonly time: number;
  readonly state?: string | undefined;
  readonly solution: Solution;
}

/** The run stopped before the end of the span. */
export class SolveError extends WordedError {
  override readonly name = "SolveError";
  readonly code: FailureCode;
  /** The time reached. */
  readonly time: number;
  /** The state or derived quantity at fault, where there is one. */
  readonly state: string | undefined;
  /** The part solved so far. */
  readonly solution: Solution;

  readonly #reason: Wording;

  /** @internal The wording without the time. */
  get reason(): Wording {
    return this.#reason;
  }

  constructor(wording: Wording, details: FailureDetails, reason = wording) {
    super(wording);
    this.#reason = reason;
    this.code = details.code;
    this.time = details.time;
    this.state = details.state;
    this.solution = details.solution;
  }
}

/** @internal */
export function stoppedAt(details: FailureDetails, reason: Wording): SolveError {
  return new SolveError(say`stopped at t = ${details.time}: ${reason}`, details, reason);
}
