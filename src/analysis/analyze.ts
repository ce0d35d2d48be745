import { ModelError } from "../errors.js";
import { checkKeys } from "../guards.js";
import { bindModel, type Model } from "../model/model.js";
import { indices } from "../numerics/eigenvalues.js";
import { inOrder, Layout } from "./equilibria/layout.js";
import { MOST_ROOTS } from "./equilibria/search.js";
import { fieldOf } from "./field.js";
import { checkAutonomous } from "./forcing.js";
import { findThreshold, NO_THRESHOLD } from "./infection/threshold.js";
import { reproductionOf } from "./reproduction.js";
import { atRest } from "./rest.js";
import { surprises } from "./stability/surprises.js";
import type { Analysis, AnalyzeOptions } from "./types.js";

/** Every step of the analysis costs n³. */
const MOST_STATES = 400;

/** Finds a model's equilibria and their stability, and R0 where it names its infected states. */
export function analyze(model: Model, options: AnalyzeOptions = {}): Analysis {
  checkKeys("option", options, ["params", "operator"]);
  const bound = bindModel(model, options.params, undefined, options.operator);
  const operator = bound.symbolic?.operator ?? "caputo";
  const problem = atRest(bound);
  const { symbolic, initial, params, warnings } = problem;
  if (initial.length > MOST_STATES) {
    throw new ModelError(`the model has ${initial.length} states, more than the limit of ${MOST_STATES} for analysis.`);
  }
  checkAutonomous(problem);
  const field = fieldOf(problem);
  const layout = new Layout(problem, field);
  const { infected } = layout;
  const epidemic = infected.length > 0 ? symbolic : undefined;
  const { r0, sensitivity, nextGeneration, diseaseFree } = epidemic
    ? findThreshold(epidemic.equations, epidemic.bindings, field, warnings)
    : NO_THRESHOLD;
  const uninfected = epidemic ? reproductionOf(epidemic.equations).uninfected(epidemic.bindings) : initial;
  const { roots, starts, reach, truncated } = layout.search(diseaseFree);
  if (truncated) warnings.push(`The search found more equilibria than the ${MOST_ROOTS} that are listed.`);
  if (!layout.totals.every((total) => layout.isKept(total))) {
    warnings.push(
      field.signals
        ? "The equilibria form a continuum, and with this model's memory a solution need not approach the point listed."
        : "Equilibria are given at the initial totals, but with these orders the solution need not keep its totals.",
    );
  }
  const found = inOrder(roots, infected, diseaseFree !== undefined).map((root, k) =>
    layout.describe(root, k === 0 && diseaseFree ? uninfected : initial),
  );
  if (field.signals) warnings.push(...surprises(found, r0, operator));
  return {
    r0,
    sensitivity,
    equilibria: found.filter((entry) => !("rates" in entry)),
    partialEquilibria: layout.balance.free.length > 0 ? found.filter((entry) => "rates" in entry) : [],
    nextGeneration,
    conserved: layout.conserved(),
    counters: layout.counters.filter((i) => i < problem.shown).map((i) => problem.states[i]),
    search: { starts, from: epidemic ? 0 : -reach, to: reach },
    orders: layout.named(problem.orders, indices(field.size)),
    operator,
    params,
    warnings,
  };
}
