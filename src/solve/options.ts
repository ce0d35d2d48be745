import { OptionError } from "../errors.js";
import {
  checkChoice,
  checkFinite,
  checkFunction,
  checkInteger,
  checkKeys,
  checkNumbers,
  checkPositive,
  show,
} from "../guards.js";
import { HISTORY_NAMES, type HistoryName } from "../history/plan.js";
import type { BackendName } from "../kernels/backend.js";
import { formatCount, LIMITS } from "../limits.js";
import type { Tolerances } from "../methods/method.js";
import { METHOD_NAMES, METHODS, type MethodName } from "../methods/table.js";
import type { OperatorName } from "../model/equations.js";
import { bindModel, type Model, type Params } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import { gridPoint } from "../numerics/float.js";

export interface Progress {
  /** The time reached. */
  readonly t: number;
  /** The share of the span that is done, from 0 to 1. */
  readonly fraction: number;
  readonly steps: number;
}

/** How to solve. Everything that is built on `solve` takes these. */
export interface SolverOptions {
  /** `collocation` unless `steps` or `h` is given, and then `hat`. */
  readonly method?: MethodName;
  /** The number of equal steps. */
  readonly steps?: number;
  /** The largest step wanted. The run still ends exactly at the span's end. */
  readonly h?: number;
  /** For `collocation`: the relative tolerance. The default is 1e-8. */
  readonly rtol?: number;
  /** For `collocation`: an absolute tolerance, or one for each state. Unset, it follows each state's size. */
  readonly atol?: number | ArrayLike<number>;
  /** For fixed steps: how the past is summed. */
  readonly history?: HistoryName;
  readonly backend?: BackendName;
  /** Overrides of parameters, and of initial values such as `"S(0)"`. */
  readonly params?: Params;
  /** Overrides the span's end. */
  readonly tEnd?: number;
  /** Overrides what `D^` means. */
  readonly operator?: OperatorName;
}

export interface SolveOptions extends SolverOptions {
  /** Keep only these times, in rising order. */
  readonly times?: ArrayLike<number>;
  /** Keep only this many equally spaced times, both ends included. */
  readonly samples?: number;
  /** Solves again more finely, to estimate the true error. `"quick"` gives that about the run's own time, or 0.2 s. */
  readonly verify?: boolean | "quick";
  /** Called at most about a hundred times, and at least every 0.1 s besides. */
  readonly onProgress?: (progress: Progress) => void;
  /** Called with each of `warnings` as it arises, so before a long run and not after it. */
  readonly onWarning?: (warning: string) => void;
  /** Stops the run, with a SolveError whose code is `aborted`. */
  readonly signal?: AbortSignal;
}

export const SOLVER_OPTIONS = [
  "method",
  "steps",
  "h",
  "rtol",
  "atol",
  "history",
  "backend",
  "params",
  "tEnd",
  "operator",
] as const;
const SOLVE_OPTIONS = [...SOLVER_OPTIONS, "times", "samples", "verify", "onProgress", "onWarning", "signal"];
const DEFAULT_RTOL = 1e-8;

/** Output times, computed on demand. */
export interface Schedule {
  readonly count: number;
  time(index: number): number;
  /** Set for equally spaced times, which give way to an event's own. */
  readonly even?: boolean;
}

/** Options that have been checked against a model. */
export interface Settings {
  readonly problem: Problem;
  readonly method: MethodName;
  readonly history: HistoryName;
  /** Unset for the adaptive method. */
  readonly steps: number | undefined;
  readonly tolerances: Tolerances;
  /** Unset where every step is kept. */
  readonly schedule: Schedule | undefined;
}

function countSteps({ steps, h }: SolverOptions, method: MethodName, problem: Problem): number {
  const { start, end } = problem;
  if (steps !== undefined && h !== undefined) throw new OptionError("give steps or h, not both.");
  if (steps === undefined && h === undefined) {
    throw new OptionError(`the method "${method}" takes equal steps: give steps (1000, say) or h.`);
  }
  // An h that divides the span but for rounding gives no extra step.
  const wanted =
    h === undefined
      ? checkInteger("steps", steps, 1)
      : Math.max(1, Math.ceil(((end - start) / checkPositive("h", h)) * (1 - 4 * Number.EPSILON)));
  if (wanted > LIMITS.steps) {
    throw new OptionError(
      `${formatCount(wanted)} steps are more than the limit of 10^9. Use fewer, or the method "collocation".`,
    );
  }
  const panel = METHODS[method].interpolant.nodes.length - 1;
  const count = panel * Math.ceil(wanted / panel);
  if (count > wanted)
    problem.warnings.push(`${method} needs a multiple of ${panel} steps: ${wanted} was rounded up to ${count}.`);
  if ((end - start) / count < 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end))) {
    throw new OptionError(
      `the steps are too short to tell times near ${end} apart. Use fewer, or start the span at 0.`,
    );
  }
  return count;
}

function readTolerances({ rtol = DEFAULT_RTOL, atol }: SolverOptions, states: number): Tolerances {
  if (checkPositive("rtol", rtol) > 0.1) throw new OptionError(`rtol: expected at most 0.1, as in 1e-8, got ${rtol}.`);
  if (atol === undefined) return { rtol, atol };
  const each =
    typeof atol === "object" ? checkNumbers("atol", atol) : new Float64Array(states).fill(checkFinite("atol", atol));
  if (each.length !== states) throw new OptionError(`atol: expected one number, or ${states}, got ${each.length}.`);
  if (each.some((value) => value < 0)) throw new OptionError(`atol: expected 0 or more, got ${Math.min(...each)}.`);
  return { rtol, atol: each };
}

export function readSchedule(
  { times, samples }: SolveOptions,
  { start, end }: Pick<Problem, "start" | "end">,
): Schedule | undefined {
  if (times !== undefined && samples !== undefined) throw new OptionError("give times or samples, not both.");
  if (samples !== undefined) {
    if (checkInteger("samples", samples, 2) > LIMITS.steps) {
      throw new OptionError(`${formatCount(samples)} samples are more than the limit of 10^9.`);
    }
    return { count: samples, even: true, time: (index) => gridPoint(start, end, index, samples - 1) };
  }
  if (times === undefined) return undefined;
  const list = checkNumbers("times", times).map((time) => snapToSpan(time, start, end));
  if (list.length === 0) throw new OptionError("times: expected at least one time.");
  list.forEach((time, k) => {
    if (time < start || time > end) {
      throw new OptionError(`times: ${time} is outside the span ${start} .. ${end}. Leave it out, or change tEnd.`);
    }
    if (time < list[k - 1])
      throw new OptionError(`times: expected rising order, but ${time} follows ${list[k - 1]}. Sort them.`);
  });
  return { count: list.length, time: (index) => list[index] };
}

/** A time that is outside the span by rounding alone, as 3·0.1 is beyond 0.3, counts as its end. */
export function snapToSpan(time: number, start: number, end: number): number {
  const inside = Math.min(Math.max(time, start), end);
  return Math.abs(time - inside) <= 4 * Number.EPSILON * Math.abs(inside) ? inside : time;
}

function refuseUnused(
  options: SolverOptions,
  method: MethodName,
  names: readonly (keyof SolverOptions)[],
  fix: string,
): void {
  const unused = names.find((name) => options[name] !== undefined && options[name] !== "auto");
  if (unused) throw new OptionError(`${unused} does not apply to the method "${method}". ${fix}`);
}

export function resolveSettings(model: Model, options: SolveOptions): Settings {
  checkKeys("option", options, SOLVE_OPTIONS);
  const { onProgress, onWarning, signal, steps, h, verify } = options;
  if (![undefined, true, false, "quick"].includes(verify)) {
    throw new OptionError(`verify: expected true, false or "quick", got ${show(verify)}.`);
  }
  if (onProgress !== undefined) checkFunction("onProgress", onProgress);
  if (onWarning !== undefined) checkFunction("onWarning", onWarning);
  if (signal !== undefined && typeof signal?.aborted !== "boolean") {
    throw new OptionError(`signal: expected an AbortSignal, got ${show(signal)}.`);
  }
  const problem = bindModel(model, options.params, options.tEnd, options.operator);
  const { method: named = steps === undefined && h === undefined ? "collocation" : "hat", history = "auto" } = options;
  const method = checkChoice("method", named, METHOD_NAMES);
  checkChoice("history", history, HISTORY_NAMES);
  const { adaptive } = METHODS[method];
  if (adaptive)
    refuseUnused(options, method, ["steps", "h", "history"], 'Set rtol, or choose a fixed-step method such as "hat".');
  else refuseUnused(options, method, ["rtol", "atol"], 'Set steps alone, or use "collocation" without steps.');
  return {
    problem,
    method,
    history,
    steps: adaptive ? undefined : countSteps(options, method, problem),
    tolerances: readTolerances(options, problem.shown),
    schedule: readSchedule(options, problem),
  };
}
