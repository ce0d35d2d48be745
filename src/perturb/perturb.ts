import { indices } from "../numerics/eigenvalues.js";
import { bindModel, continuousName, type Model, parameterName, resized } from "../problem/model.js";
import { unrolled } from "../problem/problem.js";
import { checkServed } from "../problem/served.js";
import { checkStorable } from "../solve/output.js";
import { Run } from "../solve/run.js";
import { resolveSettings } from "../solve/settings.js";
import type { Solution } from "../solve/solution.js";
import { SolveError } from "../solve/solution.js";
import { solveRun } from "../solve/solve.js";
import { say, textsOf, warning } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { checkOptions } from "../support/options.js";
import { formatCount } from "../support/rounding.js";
import { checkGuards, refined } from "./guards.js";
import { option, PERTURB_OPTIONS, type PerturbOptions } from "./options.js";
import { PerturbationSeries } from "./perturbation-series.js";
import { CoefficientSystem } from "./system.js";
import { coefficientTolerances } from "./tolerances.js";

/** `x_0`, `y_0`, `x_1`, …; with more underscores where such a name is a state's. */
export function coefficientNames(states: readonly string[], order: number): string[] {
  for (let joint = "_"; ; joint += "_") {
    const names = indices(order + 1).flatMap((k) => states.map((state) => `${state}${joint}${k}`));
    if (!names.some((name) => states.includes(name))) return names;
  }
}

function checkSize(order: number, states: number): void {
  const size = states * (order + 1);
  if (size <= LIMITS.unrolledStates) return;
  throw new OptionError(
    `the series has ${formatCount(size)} coefficients, more than the limit of ${formatCount(LIMITS.unrolledStates)} states. Lower the order.`,
  );
}

/** Where the solver fails at a kink or a pole, that is the cause to report. */
function solveGuarded(system: CoefficientSystem, run: Run): Solution {
  const { start, initial } = run.problem;
  const check = (solution: Solution): Solution => {
    if (system.guards.length > 0 && solution.t.length > 1) {
      checkGuards(system, refined(solution.t, solution.t.length < 1e4 ? 8 : 1), (time) => solution.at(time));
    }
    return solution;
  };
  checkGuards(system, Float64Array.of(start), () => initial);
  try {
    return check(solveRun(run));
  } catch (error) {
    if (!(error instanceof SolveError) || error.code === "aborted") throw error;
    check(error.solution);
    throw new SolveError(say`the series' coefficients cannot be solved for: ${error.wording}`, error);
  }
}

/** The regular perturbation series of a model in one parameter, by power-series arithmetic on its expressions. */
export function perturb(original: Model, options: PerturbOptions): PerturbationSeries {
  checkOptions(PERTURB_OPTIONS, options);
  const model = resized(original, options.params);
  const { parameter, order = PERTURB_OPTIONS.order.default, ...rest } = options;
  const problem = unrolled(bindModel(model, rest.params, rest.tEnd, rest.operator));
  checkServed("perturb", problem);
  const { schedule, tolerances, steps } = resolveSettings(problem, rest);
  if (rest.method?.startsWith("nsfd")) {
    throw new OptionError(
      say`${rest.method} keeps states positive, and coefficients need not be. Use ${option("method", "gl")}.`,
    );
  }
  checkSize(order, model.states.length);
  const names = coefficientNames(model.states, order);
  if (schedule) checkStorable(schedule.count, names.length);
  const system = new CoefficientSystem(problem, continuousName(model, parameter), order);

  const { times: _times, samples: _samples, params = {}, tEnd: _tEnd, ...given } = rest;
  const { rtol = PERTURB_OPTIONS.rtol.default } = given;
  const solver = steps === undefined ? { ...given, rtol } : given;
  const { atol } = tolerances;
  const coefficients = system.toProblem(names);
  const own = (): number[] | undefined =>
    steps === undefined ? coefficientTolerances(coefficients, model.states.length, { ...given, rtol }) : undefined;
  const each = atol ? names.map((_, entry) => atol[entry % atol.length]) : own();
  const run = new Run(coefficients, { ...solver, atol: each });
  const solution = solveGuarded(system, run);
  if (!system.matters) {
    run.warn(warning("no-effect", `${system.name} has no effect on the solution, so the series ends at order 0.`));
  }
  const exact = Object.fromEntries(Object.entries(params).map(([name, value]) => [parameterName(model, name), value]));
  return new PerturbationSeries({
    model,
    options: { ...solver, params: exact, tEnd: problem.end },
    parameter: system.name,
    value: system.value,
    problem: coefficients,
    solution,
    times: schedule ? new Float64Array(schedule.count).map((_, k) => schedule.time(k)) : solution.t,
    warnings: textsOf(run.warnings),
  });
}
