// What a stepper solves: its options, the parameters that have changed, and how far its memory reaches.

import { METHODS } from "../../methods/table.js";
import { search } from "../../numerics/lists.js";
import { expressionsOf } from "../../problem/core/expressions.js";
import type { Input } from "../../problem/inputs.js";
import { bindModel, type Model } from "../../problem/model.js";
import { type Problem, unrolledIfSmall } from "../../problem/problem.js";
import { INPUT_OPTIONS, readInputs } from "../../problem/read-inputs.js";
import { rangesFunction } from "../../problem/switches.js";
import { OptionError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { type OptionsOf, type OptionTable, pickOptions } from "../../support/options.js";
import type { Expr } from "../../symbolic/graph.js";
import { reachable } from "../../symbolic/graph.js";
import { isTable } from "../../symbolic/smoothness.js";
import { PATH_OPTIONS, SOLVE_OPTIONS, SOLVER_OPTIONS } from "../options.js";
import { Run } from "../run.js";
import { checkOpenEnded, resolveSettings, type Settings } from "../settings.js";

const STORED_OPTIONS = {
  ...SOLVER_OPTIONS,
  ...PATH_OPTIONS,
  verify: SOLVE_OPTIONS.verify,
} as const satisfies OptionTable;

export const RESTORE_OPTIONS = {
  onWarning: SOLVE_OPTIONS.onWarning,
  signal: SOLVE_OPTIONS.signal,
} as const satisfies OptionTable;

export const STEPPER_OPTIONS = {
  ...STORED_OPTIONS,
  ...INPUT_OPTIONS,
  ...RESTORE_OPTIONS,
} as const satisfies OptionTable;

export type StepperOptions = OptionsOf<typeof STEPPER_OPTIONS>;
export type RestoreOptions = OptionsOf<typeof RESTORE_OPTIONS>;

/** The values that a parameter has been set to, from the start on. */
export interface Changes extends Input {
  readonly times: number[];
  readonly values: number[];
}

export interface Plan {
  readonly options: OptionsOf<typeof STORED_OPTIONS>;
  readonly measured: ReadonlyMap<string, Input>;
  readonly changes: ReadonlyMap<string, Changes>;
  /** The end of the problem, and the equal steps up to it. Both grow as the run nears them. */
  readonly horizon: number;
  readonly steps: number | undefined;
}

/** The horizon grows by this factor, which adds about five modes. */
const GROWTH = 4;
/** Equal steps start with so many pieces, unless their number is given. */
const FIRST_PIECES = 1024;
/** A parameter's old values are dropped whenever it has a multiple of so many. */
const MOST_CHANGES = 64;

export function firstPlan(model: Model, given: StepperOptions): Plan {
  checkOpenEnded(given, "a stepper", model);
  const options = structuredClone(pickOptions(STORED_OPTIONS, given));
  const problem = bindModel(model, options.params, options.tEnd, options.operator);
  const { h } = options;
  const { method, steps } = new Run(problem, h === undefined ? options : { ...options, h: Number.MAX_VALUE }).settings;
  const plan = { options, measured: readInputs(model, given), changes: new Map(), horizon: problem.end, steps };
  if (h === undefined) return plan;
  const count = FIRST_PIECES * (METHODS[method].interpolant.nodes.length - 1);
  return { ...plan, horizon: problem.start + count * h, steps: count };
}

/** The same plan with a horizon beyond `time`. */
export function reaching(plan: Plan, start: number, time: number): Plan {
  let factor = GROWTH;
  while (start + factor * (plan.horizon - start) <= time) factor *= GROWTH;
  const steps = plan.steps && factor * plan.steps;
  if (steps && (steps * (time - start)) / (factor * (plan.horizon - start)) > LIMITS.steps)
    throw new OptionError(`t = ${time} is more than the limit of 10^9 equal steps away.`);
  return { ...plan, horizon: start + factor * (plan.horizon - start), steps };
}

export function bindPlan(model: Model, { options, measured, changes, horizon, steps }: Plan): [Problem, Settings] {
  const params = Object.fromEntries(Object.entries(options.params ?? {}).filter(([name]) => !changes.has(name)));
  const bindTo = (end?: number): Problem =>
    unrolledIfSmall(bindModel(model, params, end, options.operator, new Map([...measured, ...changes])));
  let problem: Problem;
  try {
    problem = bindTo(horizon);
  } catch (error) {
    // The user did not choose the horizon, so a fault that does not depend on it is told without it.
    bindTo(options.tEnd);
    throw error;
  }
  const choosesSteps = steps && !problem.features.has("differences");
  const settings = resolveSettings(problem, choosesSteps ? { ...options, h: undefined, steps: 1 } : options);
  return [problem, { ...settings, steps, history: "soe", live: true, warnings: [] }];
}

/** Adds a value from `time` on, and drops those that nothing can read any more. The first stays, for initial values. */
export function appendChange({ times, values }: Changes, time: number, value: number, problem: Problem): void {
  const { symbolic } = problem.loops ?? problem;
  if (times.at(-1) === time) values[values.length - 1] = value;
  else if (times.push(time) && values.push(value) % MOST_CHANGES === 0) {
    const tables = symbolic ? reachable(expressionsOf(symbolic.equations)).filter(isTable) : [];
    const places = tables.flatMap(({ args: [x, list] }) => (x.onTime && symbolic?.bindings.data.has(list) ? x : []));
    const rangeOf = symbolic && rangesFunction(places, symbolic.bindings)([time, Infinity]);
    const earliest = Math.min(time, ...places.map((place) => rangeOf?.(place)[0] ?? time));
    const count = search(earliest, times) - 3;
    for (const list of [times, values]) list.splice(1, count);
  }
}

/** Whether a parameter enters ψ, or a formula whose derivative is taken. The jumps of those are found at binding. */
export function isDifferentiated(problem: Problem, name: string): boolean {
  const { symbolic } = problem.loops ?? problem;
  if (!symbolic) return false;
  const { states, shown, operator, parameters } = symbolic.stated;
  const formulas = [
    ...operator.args.filter(({ onTime }) => onTime),
    ...states.slice(shown).flatMap(({ initial }) => initial[0]?.node ?? []),
  ];
  return reachable(formulas).includes(parameters.get(name)?.node as Expr);
}

/** What a problem has once a parameter varies, and the saved run has no record of. Equal formulas may then differ. */
export function addedPart(before: Problem, after: Problem): string | undefined {
  const differs = (part: (problem: Problem) => unknown): boolean => `${part(before)}` !== `${part(after)}`;
  if (differs(({ piecewise }) => piecewise?.thresholds.length)) return "a threshold";
  if (differs(({ delays }) => delays?.windows?.length)) return "an integral that varies";
  return differs(({ delays }) => delays?.times.map(({ reads }) => reads.join(" "))) ? "a delay" : undefined;
}
