import type { Nodes } from "../methods/method.js";
import { countBefore } from "../numerics/bisect.js";
import { roundingOf } from "../numerics/float.js";
import { type Params, quantityName } from "../problem/model.js";
import type { FiredEvent } from "../problem/problem.js";
import type { Mesh } from "../problem/space/space.js";
import type { Wording } from "../support/diagnostics.js";
import { say, textsOf } from "../support/diagnostics.js";
import { type FailureCode, notFiniteText, OptionError, WordedError } from "../support/errors.js";
import { checkFinite } from "../support/guards.js";
import { checkOptions } from "../support/options.js";
import { TIME_OPTIONS } from "./options.js";
import { Sampler, storableNodes } from "./output.js";
import { readSchedule, snapToSpan } from "./settings.js";
import { type Columns, type Dense, type Origin, revived, type SolutionData } from "./solution-data.js";
import { type Field, fieldOn } from "./space/field.js";
import { POINT_OPTIONS, pointsOn } from "./space/options.js";
import type { Stats } from "./stats.js";

/** The derived values that are computed at once. */
const BATCH_VALUES = 2 ** 23;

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
  /** Set for a model in space. The states are then the unknowns of its fields: read those with `field`. */
  declare readonly space?: Mesh;
  /** Each state and derived quantity at the times `t`. Like `nodes`, it is computed when read, as by `postMessage`. */
  declare readonly values: Columns<Float64Array>;
  declare readonly nodes: Dense<Float64Array> | undefined;
  readonly #origin: Origin;
  readonly #kept: Nodes;
  readonly #dense: Nodes | undefined;
  readonly #columns = new Map<string, Float64Array>();
  #values: Columns<Float64Array> | undefined;
  #batch: { nodes: Nodes; first: number; width: number; values: Float64Array } | undefined;

  static readonly #LAZY: PropertyDescriptorMap & ThisType<Solution> = {
    values: {
      enumerable: true,
      get() {
        this.#values ??= this.#columnsOf(this.#kept);
        return this.#values;
      },
    },
    nodes: {
      enumerable: true,
      get() {
        const dense = this.#dense;
        if (!dense || dense === this.#kept) return dense && "rows";
        return { t: dense.t.slice(0, dense.rows), values: this.#columnsOf(dense) };
      },
    },
  };

  /** The solution again, from what `JSON.stringify` or `postMessage` made of it. */
  static from(data: SolutionData | Solution): Solution {
    return data instanceof Solution ? data : new Solution(...revived(data));
  }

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
    if (problem.space) this.space = problem.space.mesh;
    this.#origin = {
      options: { points: run.options?.points },
      problem,
      pieces,
      layers: run.layers,
      stats,
      warnings: [...run.warnings],
      fired,
      slidingSteps,
      estimate,
      again: dense ? undefined : run.again,
    };
    this.#kept = kept;
    this.#dense = dense;
    Object.defineProperties(this, Solution.#LAZY);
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
    const broken = firstNotFinite(column);
    if (broken >= 0) throw this.#notFinite(state, column[broken], broken);
    this.#columns.set(name, column);
    return column;
  }

  /** A field at each time in `t`, and at these points or else at those of the solve's options. */
  field(name: string, points = this.#origin.options?.points): Field {
    const { space } = this;
    const exact = quantityName(this, name);
    if (!space?.fields.includes(exact))
      throw new OptionError(`${exact} does not depend on position. Read it with get.`);
    checkOptions(POINT_OPTIONS, { points });
    const field = fieldOn(this.#origin, space, exact, pointsOn(space, points), this.#kept);
    const broken = firstNotFinite(field.values);
    if (broken >= 0)
      throw this.#notFinite(exact, field.values[broken], Math.floor((broken * this.t.length) / field.values.length));
    return field;
  }

  #notFinite(state: string, value: number, row: number): SolveError {
    const time = this.t[row];
    const message = notFiniteText(state, value, time);
    return new SolveError(message, { code: "not-finite", time, state, solution: this });
  }

  #columnsOf(nodes: Nodes): Columns<Float64Array> {
    return Object.fromEntries([...this.states, ...this.derived].map((name) => [name, this.#compute(name, nodes)]));
  }

  #compute(name: string, nodes = this.#kept): Float64Array {
    const { problem } = this.#origin;
    const place = placeOf(problem, name);
    if (place < problem.shown) return columnOf(nodes.y, problem.states.length, place, nodes.rows);
    if (!problem.loops || place === Infinity) return this.#evaluate([name], nodes);
    // One element of a loop costs as much as all, so the next ones are computed with it.
    const index = place - problem.shown;
    let batch = this.#batch;
    if (batch?.nodes !== nodes || index < batch.first || index >= batch.first + batch.width) {
      const names = problem.derived.slice(index, index + Math.ceil(BATCH_VALUES / (nodes.rows + 1)));
      batch = { nodes, first: index, width: names.length, values: this.#evaluate(names, nodes) };
      this.#batch = batch;
    }
    return columnOf(batch.values, batch.width, index - batch.first, nodes.rows);
  }

  #evaluate(names: readonly string[], { t, y, rows }: Nodes): Float64Array {
    const values = new Float64Array(rows * names.length);
    this.#origin.problem.quantities(names, this.#origin.slidingSteps)(t, y, values, rows);
    return values;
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
      const other = this.space ? "" : ", or call solve without times and samples";
      throw new OptionError(`t = ${time} was not kept. Add it to times${other}.`);
    }
    const [first, last] = [nodes.t[0], nodes.t[nodes.rows - 1]];
    const { fired } = this.#origin;
    const event = fired[countBefore(fired.length, (k) => fired[k].t < time)]?.t;
    const inside = snapToSpan(event - time <= roundingOf(time) ? event : time, first, last);
    if (inside < first || inside > last)
      throw new OptionError(`t = ${time} is outside what was solved, ${first} .. ${last}.`);
    this.#checkResolved(inside);
    const values = new Float64Array(n);
    this.#origin.pieces.evaluate(nodes, this.#origin.pieces.find(nodes, inside), inside, values, 0);
    return n > this.states.length ? values.slice(0, this.states.length) : values;
  }

  /** The solution at so many equally spaced times, or at the given ones, interpolated like `at`. */
  resample(times: number | ArrayLike<number>): Solution {
    const dense = this.#dense;
    const fix = this.space ? "with those times" : "without times and samples";
    if (!dense) throw new OptionError(`only the samples were kept. To resample, call solve ${fix}.`);
    const span = { start: dense.t[0], end: dense.t[dense.rows - 1] };
    const wanted = typeof times === "number" ? { samples: times } : { times };
    checkOptions(TIME_OPTIONS, wanted);
    const schedule = readSchedule(wanted, span);
    if (!schedule) throw new OptionError("resample: expected a number of samples, or a list of times.");
    const origin = { ...this.#origin, stopped: false };
    const samples = storableNodes(schedule.count, origin.problem.states.length);
    new Sampler(schedule, origin).sample(dense, samples);
    for (const time of samples.t.subarray(0, samples.rows)) this.#checkResolved(time);
    return new Solution(origin, samples, dense);
  }

  #checkResolved(time: number): void {
    const from = this.#origin.layers?.around(time)?.from;
    if (from === undefined) return;
    throw new OptionError(`t = ${time} is not resolved in space after the sudden change at ${from}. Add it to times.`);
  }

  /** Plain data: the fields above, and in `values` each state and derived quantity at the times `t`. */
  toJSON(): SolutionData {
    const { nodes, ...rest } = this as Solution;
    const plain = ({ t, values }: Exclude<Dense<Float64Array>, "rows">) => ({
      t: Array.from(t),
      values: Object.fromEntries(Object.entries(values).map(([name, column]) => [name, Array.from(column)])),
    });
    return { ...rest, ...plain(rest), ...(nodes && { nodes: nodes === "rows" ? nodes : plain(nodes) }) };
  }
}

function columnOf(table: Float64Array, width: number, index: number, rows: number): Float64Array {
  const column = new Float64Array(rows);
  for (let row = 0; row < rows; row++) column[row] = table[row * width + index];
  return column;
}

function firstNotFinite(values: Float64Array): number {
  for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) return k;
  return -1;
}

const places = new WeakMap<object, Map<string, number>>();

/** The index among a model's own states, followed by its derived quantities. A field at a point comes after all. */
function placeOf(problem: Origin["problem"], name: string): number {
  const { states, shown, derived } = problem;
  const known = places.get(problem) ?? new Map([...states.slice(0, shown), ...derived].map((own, i) => [own, i]));
  places.set(problem, known);
  return known.get(name) ?? Infinity;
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
