import { sum } from "../numerics/statistics.js";
import { bindModel, type Model, resized } from "../problem/model.js";
import type { Problem } from "../problem/problem.js";
import { unrolled } from "../problem/problem.js";
import { Run } from "../solve/run.js";
import { readSchedule } from "../solve/settings.js";
import { type Solution, SolveError } from "../solve/solution.js";
import { solveRun } from "../solve/solve.js";
import type { Wording } from "../support/diagnostics.js";
import { type Diagnostic, say, textsOf, warning } from "../support/diagnostics.js";
import { ModelError } from "../support/errors.js";
import { readOptions } from "../support/options.js";
import { brief } from "../support/rounding.js";
import { checkTimes } from "./checks.js";
import { conditionsOf } from "./conditions.js";
import { faultOf, hasDrifted, isFaithful, singularWarnings, smoothnessCheck } from "./diagnose.js";
import { attempt, Dynamics, type Simulation } from "./dynamics.js";
import { CONTROL_OPTIONS, type ControlOptions } from "./options.js";
import { outputOf } from "./output.js";
import type { Search, SearchSetup } from "./search.js";
import { constantPolicy, searchTwice } from "./starts.js";
import { splitAtKinks, withFeedback } from "./substitution.js";
import { ControlSystem } from "./system.js";
import type { ControlResult } from "./types.js";
import { ControlError } from "./types.js";

/** A jump at the start depends on the controls, and its advice is for a feature that is not served. */
function aboutBaseline(diagnostic: Diagnostic): Diagnostic {
  const { code, wording } = diagnostic;
  if (code !== "jump-at-start") return diagnostic;
  const facts = [wording].flat().filter((part) => typeof part === "string" || !("advice" in part));
  return warning(code, say`without control, ${facts}`);
}

/** The model without control, as far as it can be solved. */
function solveBaseline(
  problem: Problem,
  { backend, signal, verify }: ControlOptions,
  warnings: Diagnostic[],
): Solution {
  const run = new Run(problem, { backend, signal, verify });
  try {
    return solveRun(run);
  } catch (error) {
    if (!(error instanceof SolveError) || error.code === "aborted") throw error;
    warnings.push(warning("baseline-stopped", say`without control, the run ${error.wording}`));
    return error.solution;
  } finally {
    warnings.unshift(...run.warnings.map(aboutBaseline));
  }
}

/** Solves once more for the controls that were found. A search that has stalled may have run up to a blow-up. */
function solveFinely(dynamics: Dynamics, { simulation, converged }: Search, rtol: number): Simulation {
  try {
    return dynamics.follow(simulation.policy, rtol, true);
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
    // A search that has failed is reported as that, with the solve that it had.
    if (!converged && error.code !== "blow-up" && error.code !== "aborted") return simulation;
    if (converged || error.code !== "blow-up") throw error;
    const { sign, objective } = dynamics.system;
    const reason = `the objective has no ${sign > 0 ? "lower" : "upper"} bound: the controls can make ${error.state} blow up.`;
    throw new ModelError(`${reason} Narrow their bounds, or shorten the span.`, objective.where);
  }
}

/** The end of the searches in one set of variables. */
interface Outcome {
  readonly dynamics: Dynamics;
  readonly best: Search;
  /** Its result, solved again more finely. */
  readonly simulation: Simulation;
  readonly optimality: number;
  readonly fault: Wording | undefined;
  readonly warnings: Diagnostic[];
  readonly iterations: number;
}

const finer = (rtol: number): number => Math.max(1e-13, rtol / 1000);

function optimise(dynamics: Dynamics, rtol: number, onProgress: (fraction: number) => void): Outcome {
  const { slopes, curvatures } = dynamics.system;
  const warnings = [...dynamics.warnings];
  const derivatives = dynamics.compile([...slopes, ...curvatures]);
  const checkSmooth = smoothnessCheck(dynamics);
  const setup = ([from, to]: readonly number[]): SearchSetup => ({
    dynamics,
    derivatives,
    watch(hamiltonian, gap) {
      checkSmooth(hamiltonian);
      onProgress(from + (to - from) * Math.min(0.95, Math.log(gap) / Math.log(rtol)) || 0);
    },
  });
  const searches = searchTwice(setup, rtol, warnings);
  const [best] = searches;
  let simulation = solveFinely(dynamics, best, finer(rtol));
  if (best.converged && hasDrifted(best, simulation, rtol)) {
    best.run(Math.max(1e-12, rtol / 100));
    simulation = solveFinely(dynamics, best, finer(rtol / 100));
  }
  const optimality = best.optimality();
  const fault = faultOf(dynamics, best, simulation, optimality, rtol);
  const iterations = sum(searches.map((search) => search.iterations));
  return { dynamics, best, simulation, optimality, fault, warnings, iterations };
}

/**
 * Finds the controls that minimise or maximise a model's objective. Where the search does not converge, a
 * ControlError carries its best try.
 */
export function optimalControl(model: Model, options: ControlOptions = {}): ControlResult {
  const { rtol, verify } = readOptions(CONTROL_OPTIONS, options);
  const { params, tEnd, operator, backend, times, samples, signal, only, onProgress } = options;
  const problem = unrolled(bindModel(model, params, tEnd, operator));
  const schedule = readSchedule({ times, samples }, problem);
  const system = new ControlSystem(problem, only);
  checkTimes(system, resized(model, params).source as string);

  let fraction = 0;
  const outcomes: Outcome[] = [];
  const search = (variables: ControlSystem): Outcome => {
    const outcome = optimise(new Dynamics(variables, { backend, signal, verify }), rtol, (done) => {
      fraction = Math.max(fraction, done);
      onProgress?.({ fraction });
    });
    outcomes.push(outcome);
    return outcome;
  };
  const plain = search(system);
  let outcome = plain;
  for (const change of [
    () => splitAtKinks(system),
    () => withFeedback(system, false),
    () => withFeedback(system, true),
  ]) {
    const substitution = outcome.fault && change();
    const other = substitution && unlessUnsolvable(() => search(new ControlSystem(problem, only, substitution)));
    if (other && !other.fault && isFaithful(other.dynamics, other.best, rtol)) outcome = other;
  }

  const { dynamics, simulation, optimality, fault, warnings } = outcome;
  const resting = constantPolicy(
    plain,
    system.controls.map(({ rest }) => rest),
  );
  const uncontrolled = attempt(() => plain.dynamics.follow(resting, finer(rtol), true))?.cost ?? NaN;
  const baseline = solveBaseline(problem, options, warnings);
  const isConvex = plain.best.hamiltonian.convexity();
  onProgress?.({ fraction: 1 });
  let conditions: ControlResult["conditions"] | undefined;
  const result: ControlResult = {
    ...outputOf(dynamics, simulation, schedule),
    states: baseline.states,
    controls: system.controls.map(({ name }) => name),
    cost: system.sign * simulation.cost + 0,
    uncontrolled: Number.isFinite(uncontrolled) ? system.sign * uncontrolled + 0 : null,
    baseline,
    optimality,
    converged: !fault,
    get conditions() {
      conditions ??= conditionsOf(system, isConvex);
      return conditions;
    },
    warnings: textsOf([...warnings, ...singularWarnings(dynamics, simulation)]),
    stats: {
      iterations: sum(outcomes.map(({ iterations }) => iterations)),
      solves: sum(outcomes.map((each) => each.dynamics.solves)),
    },
  };
  if (!fault) return result;
  throw new ControlError(
    say`the search did not converge: ${fault} Its best cost was ${brief(result.cost, 8)}.`,
    result,
  );
}

/** A substitution may leave a problem that has no optimum, although the model's own has one. */
function unlessUnsolvable(search: () => Outcome): Outcome | undefined {
  try {
    return attempt(search);
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}
