import { METHOD_NAMES, METHODS } from "../methods/table.js";
import { indices } from "../numerics/eigenvalues.js";
import { gridPoint } from "../numerics/float.js";
import type { Equations } from "../problem/equations.js";
import type { Model } from "../problem/model.js";
import type { Problem, Symbolic } from "../problem/problem.js";
import { unrolled } from "../problem/problem.js";
import { checkServed, refuseUnserved, TOOLS } from "../problem/served.js";
import type { SolveOptions } from "../solve/options.js";
import { emptyNodes } from "../solve/output.js";
import { Run } from "../solve/run.js";
import { problemFor, resolveSettings, windowStart } from "../solve/settings.js";
import { Solution } from "../solve/solution.js";
import { say, textsOf } from "../support/diagnostics.js";
import { ModelError, OptionError } from "../support/errors.js";
import { pickOptions } from "../support/options.js";
import { formatCount } from "../support/rounding.js";
import { GrowthFit, PARTS } from "./growth-fit.js";
import { type LyapunovOptions, option, RUN_OPTIONS } from "./options.js";
import { Perturbations } from "./perturbations.js";
import { longestDelay, VariationalSystem } from "./variational.js";

/** One perturbation is looked at after so many steps. Several can fall into line within a single step. */
const STEPS = 8;
/** The most states of all perturbations together. */
const MOST_STATES = 20_000;
const MOST_RESTARTS = 1e6;

export interface Exponents {
  /** The largest first. */
  readonly exponents: readonly number[];
  /** How far each has settled. */
  readonly errors: readonly number[];
  /** Each exponent as it would be, had the run ended at each time in `t`. */
  readonly settling: { readonly t: readonly number[]; readonly exponents: readonly (readonly number[])[] };
  readonly warnings: readonly string[];
}

/** The number of the model's own initial values. */
export const dimensionOf = ({ highest, shown }: Problem): number =>
  highest.slice(0, shown).reduce((sum, order) => sum + Math.ceil(order), 0);

/** Refuses a model, a method or a count that cannot be served. */
function checkProblem(problem: Problem, options: SolveOptions, count: number): void {
  checkServed("lyapunov", problem);
  if (problem.shown === 0) throw new ModelError("lyapunov perturbs initial values, and the model has none.");
  const { method, mesh } = resolveSettings(problem, options);
  // A fixed step keeps the impulses of jumps in a list, which is not among its entries.
  const hasImpulses = problem.events.some(({ impulses }) => impulses?.length);
  const able = METHOD_NAMES.filter((name) => METHODS[name].rescalable && (METHODS[name].adaptive || !hasImpulses));
  if (!able.includes(method))
    throw new OptionError(say`lyapunov cannot rescale the memory of "${method}". Use ${option("method", ...able)}.`);
  if (mesh) throw new OptionError(say`lyapunov needs equal steps. Leave out ${option("grading")}.`);
  const most = longestDelay(problem) > 0 ? Infinity : dimensionOf(problem);
  if (count > most)
    throw new OptionError(
      `the model has ${most} Lyapunov exponent${most > 1 ? "s" : ""}, one for each initial value, not ${count}.`,
    );
  if (count * Math.max(count, problem.states.length) > MOST_STATES && count > 1) {
    const limit = `the limit of ${formatCount(MOST_STATES)} values in all perturbations`;
    throw new OptionError(
      say`${formatCount(count)} exponents are past ${limit}. Ask for fewer, with ${option("count")}.`,
    );
  }
}

const systems = new WeakMap<Equations, VariationalSystem[]>();

function runWith(
  problem: Problem,
  options: SolveOptions,
  { count, mixture }: Perturbations,
  initial?: Float64Array,
): Run {
  const symbolic = problem.symbolic as Symbolic;
  const known = systems.get(symbolic.equations) ?? [];
  systems.set(symbolic.equations, known);
  known[count] ??= new VariationalSystem(symbolic, count);
  const extended = known[count].extend(problem, mixture);
  const solving = { ...pickOptions(RUN_OPTIONS, options), verify: false };
  return new Run({ ...extended, initial: initial ?? extended.initial }, solving);
}

/** The run of a model together with its perturbations. It refuses what it cannot serve. */
export function perturbedRun(model: Model, options: SolveOptions, count = 1): Run {
  const problem = unrolled(problemFor(model, options));
  checkProblem(problem, options, count);
  return runWith(problem, options, new Perturbations(problem, count));
}

/** Measures the growth of perturbations: the kth exponent is the slope of ln Rₖₖ from the time `from` on. */
class Measurement {
  private readonly perturbations: Perturbations;
  private readonly warnings = new Set<string>();
  private fits: GrowthFit[] | undefined;

  constructor(
    private readonly problem: Problem,
    count: number,
    private from: number,
  ) {
    this.perturbations = new Perturbations(problem, count);
  }

  private record(time: number, y: Float64Array, at: number): void {
    const { perturbations } = this;
    const { logs } = perturbations;
    perturbations.measure(y, at);
    if (!this.fits) {
      this.from = Math.max(this.from, time);
      this.fits = Array.from(logs, () => new GrowthFit(this.from, this.problem.end));
    }
    for (let k = 0; k < logs.length; k++) if (logs[k] > -Infinity) this.fits[k].add(time, logs[k]);
  }

  /** Solves `problem`, with the memory kept all through it. Returns the last row. */
  follow(problem: Problem, options: SolveOptions, initial?: Float64Array): Float64Array {
    const { perturbations } = this;
    const run = runWith(problem, options, perturbations, initial).start();
    const width = run.problem.states.length;
    let last = run.problem.initial;
    let first = 0;
    for (const { t, y, rows } of run.blocks(perturbations.count > 1 ? 1 : STEPS)) {
      if (rows === first) continue;
      const at = (rows - 1) * width;
      const isMeasurable = perturbations.missing === 0;
      for (let row = first; isMeasurable && row < rows; row++) this.record(t[row], y, row * width);
      perturbations.remember(t[rows - 1], y, at);
      if (t[rows - 1] === problem.end) last = y.slice(at, at + width);
      else if (isMeasurable && run.stepper && perturbations.needsRescaling) perturbations.rescale(run.stepper);
      first = 1;
    }
    run.throwIfFailed(new Solution(run, emptyNodes(0, width)));
    for (const text of textsOf(run.warnings)) this.warnings.add(text);
    return last;
  }

  /** As Danca and Kuznetsov (2018) do: each interval is a new problem, from the last state and orthonormal perturbations. */
  followRestarted(options: SolveOptions, interval: number): void {
    const { problem, perturbations } = this;
    const { start, end, features } = problem;
    const servers = { restart: { serves: [] }, lyapunov: TOOLS.lyapunov };
    refuseUnserved(features, "restart", servers, {
      Fault: OptionError,
      instead: () => say`lyapunov without ${option("restart")}`,
    });
    const count = Math.ceil(((end - start) / interval) * (1 - 1e-9));
    if (count < 2 || count > MOST_RESTARTS) {
      const range = `from 2 to ${formatCount(MOST_RESTARTS)} intervals in the span`;
      throw new OptionError(say`${option("restart")}: expected ${range}, but ${interval} gives ${formatCount(count)}.`);
    }
    const { steps, h = steps && (end - start) / steps, onProgress } = options;
    const each = { ...options, h, steps: undefined, onProgress: undefined };
    let row: Float64Array | undefined;
    for (let k = 1; k <= count; k++) {
      const t = k < count ? start + k * interval : end;
      const last = this.follow({ ...problem, start: start + (k - 1) * interval, end: t }, each, row);
      perturbations.rescale({ entriesOf: (i) => [last.subarray(i, i + 1)] });
      row = last;
      if (k % Math.ceil(count / 100) === 0) onProgress?.({ t, fraction: k / count, steps: k });
    }
  }

  result(): Exponents {
    if (!this.fits || this.from >= this.problem.end)
      throw new OptionError(say`the span is too short for so many exponents. Raise ${option("tEnd")}.`);
    this.perturbations.checkSurvival();
    const fits = this.fits.toSorted((a, b) => b.slope - a.slope);
    const parts = indices(PARTS).map((k) => k + 1);
    return {
      exponents: fits.map(({ slope }) => slope),
      errors: fits.map(({ error }) => error),
      settling: {
        t: parts.map((k) => gridPoint(this.from, this.problem.end, k, PARTS)),
        exponents: fits.map((fit) => parts.map((k) => fit.slopeOf(0, k))),
      },
      warnings: [...this.warnings],
    };
  }
}

/** The `count` largest Lyapunov exponents. */
export function exponentsOf(
  model: Model,
  options: SolveOptions,
  { count, after, restart }: Pick<LyapunovOptions, "after" | "restart"> & { readonly count: number },
): Exponents {
  const problem = unrolled(problemFor(model, options));
  checkProblem(problem, options, count);
  const measurement = new Measurement(problem, count, windowStart(problem, after));
  if (restart === undefined) measurement.follow(problem, options);
  else measurement.followRestarted(options, restart);
  return measurement.result();
}
