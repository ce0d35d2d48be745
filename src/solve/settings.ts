import { type GradedMesh, gradedTime } from "../history/graded.js";
import type { HistoryName } from "../history/plan.js";
import type { Draw, Tolerances } from "../methods/method.js";
import { EXPLICIT } from "../methods/method.js";
import type { MethodName } from "../methods/table.js";
import { METHOD_NAMES, METHODS } from "../methods/table.js";
import { gridPoint } from "../numerics/float.js";
import { FEATURES } from "../problem/features.js";
import type { Model } from "../problem/model.js";
import { bindModel, continuousName, resized } from "../problem/model.js";
import type { Problem } from "../problem/problem.js";
import { checkCovered, readInputs } from "../problem/read-inputs.js";
import type { Server } from "../problem/served.js";
import { refuseUnserved } from "../problem/served.js";
import type { Diagnostic, Warn, Wording } from "../support/diagnostics.js";
import { refer, say, warning } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { checkOptions } from "../support/options.js";
import { formatCount } from "../support/rounding.js";
import type { DrivenOptions, SolveOptions, SolverOptions } from "./options.js";
import { option, PATH_OPTIONS, SOLVE_OPTIONS, SOLVER_OPTIONS } from "./options.js";
import { withSensitivities } from "./sensitivities/problem.js";
import { pointsOn } from "./space/options.js";
/** Output times, computed on demand. */
export interface Schedule {
  readonly count: number;
  time(index: number): number;
  /** Set for equally spaced times, which give way to an event's own. */
  readonly even?: boolean;
}

/** Options that have been checked against a problem. */
export interface Settings {
  readonly method: MethodName;
  readonly history: HistoryName;
  /** Unset for the adaptive method, and for a model with noise until `Run` has chosen them. */
  readonly steps: number | undefined;
  /** Unset where the steps are equal. */
  readonly mesh?: GradedMesh | undefined;
  readonly tolerances: Tolerances;
  readonly draw: Draw;
  /** Set for a stepper, which is told how far to go. */
  readonly live?: true;
  /** For the resolution in space: the times beside its rows at which the run is read, given a start or a jump. */
  readonly reads?: (problem: Problem, change: number) => ArrayLike<number>;
  /** Unset where every step is kept. */
  readonly schedule: Schedule | undefined;
  readonly warnings: readonly Diagnostic[];
}

/** The least share of the span for a graded mesh's first step. The weights of a shorter one could overflow. */
const SHORTEST_STEP = 1e-150;

function refuseBoth(options: SolveOptions, first: keyof SolveOptions, second: keyof SolveOptions): void {
  if (options[first] === undefined || options[second] === undefined) return;
  throw new OptionError(say`give ${option(first)} or ${option(second)}, not both.`);
}

function countSteps({ steps, h }: SolverOptions, method: MethodName, problem: Problem, warn: Warn): number {
  const { start, end } = problem;
  refuseBoth({ steps, h }, "steps", "h");
  if (steps === undefined && h === undefined) {
    throw new OptionError(
      say`the method "${method}" takes equal steps: give ${option("steps")} (1000, say) or ${option("h")}.`,
    );
  }
  // An h that divides the span but for rounding gives no extra step.
  const wanted = steps ?? Math.max(1, Math.ceil(((end - start) / (h as number)) * (1 - 4 * Number.EPSILON)));
  if (wanted > LIMITS.steps) {
    throw new OptionError(
      say`${formatCount(wanted)} steps are more than the limit of 10^9. Use fewer, or ${option("method", "collocation")}.`,
    );
  }
  const panel = METHODS[method].interpolant.nodes.length - 1;
  const count = panel * Math.ceil(wanted / panel);
  if (count > wanted)
    warn(
      warning("steps-rounded", `${method} needs a multiple of ${panel} steps: ${wanted} was rounded up to ${count}.`),
    );
  if ((end - start) / count < 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end))) {
    throw new OptionError(
      `the steps are too short to tell times near ${end} apart. Use fewer, or start the span at 0.`,
    );
  }
  return count;
}

function readMesh(
  { grading = 1, h }: SolverOptions,
  method: MethodName,
  { start, end }: Problem,
  steps = 1,
): GradedMesh | undefined {
  if (grading === 1) return undefined;
  const able = METHOD_NAMES.filter((name) => "graded" in METHODS[name]);
  if (!able.includes(method))
    throw new OptionError(
      say`${option("grading")} does not apply to the method "${method}". Use ${option("method", ...able)}.`,
    );
  refuseBoth({ grading, h }, "grading", "h");
  const mesh = { span: end - start, steps, grading };
  if (gradedTime(mesh, 1) > Math.max(4 * Number.EPSILON * Math.abs(start), SHORTEST_STEP * mesh.span)) return mesh;
  const shift = start === 0 ? "" : ", or start the span at 0";
  throw new OptionError(say`the first step is too short to tell its ends apart. Lower ${option("grading")}${shift}.`);
}

export function readTolerances(
  { rtol = SOLVER_OPTIONS.rtol.default, atol, maxStep, verify }: SolveOptions,
  states: number,
): Tolerances {
  const rest = { rtol, maxStep, check: verify === false ? undefined : "error" } as const;
  if (rtol > 0.1) throw new OptionError(say`${option("rtol")}: expected at most 0.1, as in 1e-8, got ${rtol}.`);
  if (atol === undefined) return { ...rest, atol };
  const each = typeof atol === "object" ? Float64Array.from(atol) : new Float64Array(states).fill(atol);
  if (each.length !== states)
    throw new OptionError(say`${option("atol")}: expected one number, or ${states}, got ${each.length}.`);
  if (each.some((value) => value < 0))
    throw new OptionError(say`${option("atol")}: expected 0 or more, got ${Math.min(...each)}.`);
  return { ...rest, atol: each };
}

/** So many equal intervals from one time to another. */
export interface Spacing {
  readonly from: number;
  readonly to: number;
  readonly intervals: number;
}

/** The times of a spacing, which go on to a later `end`. That has a time of its own. */
export function evenTimes({ from, to, intervals }: Spacing, end = to): Schedule {
  const last = Math.ceil(intervals * ((end - from) / (to - from)) * (1 - 4 * Number.EPSILON));
  return {
    count: last + 1,
    even: true,
    time: (index) => (index === last ? end : gridPoint(from, to, index, intervals)),
  };
}

export function readSchedule(
  { times, samples }: SolveOptions,
  { start, end }: Pick<Problem, "start" | "end">,
): Schedule | undefined {
  refuseBoth({ times, samples }, "times", "samples");
  if (samples !== undefined) {
    if (samples > LIMITS.steps) {
      throw new OptionError(`${formatCount(samples)} samples are more than the limit of 10^9.`);
    }
    return evenTimes({ from: start, to: end, intervals: samples - 1 });
  }
  if (times === undefined) return undefined;
  const list = Float64Array.from(times).map((time) => snapToSpan(time, start, end));
  if (list.length === 0) throw new OptionError(say`${option("times")}: expected at least one time.`);
  list.forEach((time, k) => {
    if (time < start || time > end) {
      throw new OptionError(
        say`${option("times")}: ${time} is outside the span ${start} .. ${end}. Leave it out, or change ${option("tEnd")}.`,
      );
    }
    if (time < list[k - 1])
      throw new OptionError(
        say`${option("times")}: expected rising order, but ${time} follows ${list[k - 1]}. Sort them.`,
      );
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
  fix: Wording,
): void {
  const unused = names.find((name) => options[name] !== undefined && options[name] !== "auto");
  if (unused) throw new OptionError(say`${option(unused)} does not apply to the method "${method}". ${fix}`);
}

function readDraw(options: SolveOptions, { noise, space }: Problem): Draw {
  const others = noise ? (["rtol", "atol", "maxStep", "grading"] as const) : (["seed", "path"] as const);
  const unused = others.find((name) => options[name] !== undefined && !(name === "seed" && space?.isRandom));
  const reason = noise ? "with noise, which takes equal steps" : "without noise";
  if (unused) throw new OptionError(say`${option(unused)} does not apply to a model ${reason}. Leave it out.`);
  const { seed = PATH_OPTIONS.seed.default, path = PATH_OPTIONS.path.default } = options;
  return { seed, path };
}

/** `bindModel`, with all that the options say of the model. */
export function bindWith(model: Model, options: DrivenOptions, inputs = readInputs(model, options)): Problem {
  return bindModel(model, options.params, options.tEnd, options.operator, inputs);
}

function checkSpaceOptions(options: SolveOptions, { space }: Problem): void {
  const unused = (["spaceRtol", "grid", "points"] as const).find((name) => options[name] !== undefined);
  if (unused && !space)
    throw new OptionError(say`${option(unused)} does not apply to a model without a space. Leave it out.`);
  if (space && typeof options.atol === "object")
    throw new OptionError(say`${option("atol")}: expected one number for a model in space.`);
  if (space && options.points) pointsOn(space.mesh, options.points);
}

/** Checks the options of a solve, and gives the problem that they pose. */
export function problemFor(model: Model, options: SolveOptions): Problem {
  checkOptions(SOLVE_OPTIONS, options);
  const inputs = readInputs(model, options);
  const problem = bindWith(model, options, inputs);
  checkCovered(inputs, problem.start, problem.end);
  const names = new Set(options.sensitivities?.map((name) => continuousName(resized(model, options.params), name)));
  return names.size > 0 ? withSensitivities(problem, [...names]) : problem;
}

/** For a run that is to be saved, or to have no end: its memory must not grow, nor its steps depend on the end. */
export function checkOpenEnded({ grading = 1, history }: SolverOptions, what: Wording, model: Model): void {
  if (model.space)
    throw new OptionError(say`the resolution in space is chosen for the whole span, so ${what} cannot have a space.`);
  if (grading !== 1)
    throw new OptionError(say`${option("grading")} spaces the steps by the span's end, so ${what} cannot use it.`);
  if (history === "direct")
    throw new OptionError(
      say`${option("history", "direct")} keeps the whole past, so ${what} cannot use it. Leave it out.`,
    );
}

const MAPS = {
  "operator difference": { serves: [...EXPLICIT, "differences", "integrals", "delayedIntegrals", "space"] },
} satisfies Record<string, Server>;

/** A map is its own scheme, with steps of 1. */
function optionsOfMap({ features, start, end }: Problem, options: SolveOptions): SolveOptions {
  refuseUnserved(features, "operator difference", MAPS, { Fault: OptionError, instead: String });
  const own = { method: "gl", steps: end - start, h: 1, rtol: undefined, atol: undefined, maxStep: undefined } as const;
  const other = (Object.keys(own) as (keyof typeof own)[]).find(
    (name) => options[name] !== undefined && options[name] !== own[name],
  );
  if (other && other !== "method")
    throw new OptionError(say`${option(other)} does not apply to a map, which steps by 1. Leave it out.`);
  return { ...options, method: options.method ?? own.method, steps: own.steps, h: undefined };
}

/** The types of `options` must have been checked. */
export function resolveSettings(problem: Problem, given: SolveOptions): Settings {
  const options = problem.features.has("differences") ? optionsOfMap(problem, given) : given;
  const fixed = options.steps !== undefined || options.h !== undefined;
  const usual = problem.noise ? "trapezoid" : fixed ? "hat" : "collocation";
  const { method = usual, history = SOLVER_OPTIONS.history.default } = options;
  const { adaptive } = METHODS[method];
  const instead = (able: MethodName[]): Wording => option("method", ...able);
  const unserved = problem.noise && [...problem.features].find(([each]) => !METHODS[usual].serves.includes(each));
  if (unserved)
    throw new OptionError(`no method serves noise together with ${FEATURES[unserved[0]]}, ${unserved[1].text()}.`);
  refuseUnserved(problem.features, method, METHODS, { Fault: OptionError, instead });
  if (problem.sensitivities?.adaptiveOnly && !adaptive)
    throw new OptionError(
      say`${method} cannot give sensitivities in an order, a delay or the time of a jump. Use ${instead(["collocation"])} for them.`,
    );
  const draw = readDraw(options, problem);
  checkSpaceOptions(options, problem);
  if (adaptive) {
    const fix = say`Set ${option("rtol")}, or choose a fixed-step method such as "hat".`;
    refuseUnused(options, method, ["steps", "h", "history"], fix);
  } else {
    const fix = say`Set ${option("steps")} alone, or use ${option("method", "collocation")} without ${option("steps")}.`;
    refuseUnused(options, method, ["rtol", "atol", "maxStep"], fix);
  }
  const warnings: Diagnostic[] = [];
  const steps =
    adaptive || (problem.noise && !fixed)
      ? undefined
      : countSteps(options, method, problem, (doubt) => warnings.push(doubt));
  return {
    method,
    history,
    steps,
    mesh: readMesh(options, method, problem, steps),
    tolerances: readTolerances(options, problem.shown),
    draw,
    schedule: readSchedule(options, problem),
    warnings,
  };
}

/** The time from which a run counts, for a tool that skips the transient. */
export function windowStart({ start, end }: Pick<Problem, "start" | "end">, after = start): number {
  if (after < end) return Math.max(start, after);
  const fix = "Lower it, or lengthen the span.";
  throw new OptionError(say`${refer("after")}: ${after} is not before the span's end, ${end}. ${fix}`);
}
