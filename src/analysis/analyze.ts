import type { OperatorName } from "../operators/list.js";
import { bindModel, type Model, parameterName } from "../problem/model.js";
import { type Diagnostic, say, textsOf, warning } from "../support/diagnostics.js";
import { ModelError } from "../support/errors.js";
import { checkOptions } from "../support/options.js";
import { inOrder, Layout } from "./equilibria/layout.js";
import { MOST_ROOTS } from "./equilibria/search.js";
import { fieldOf } from "./field.js";
import { withTrueInfected } from "./infection/infected-states.js";
import { reproductionOf } from "./infection/next-generation.js";
import { findThreshold, NO_THRESHOLD, seasonalThreshold } from "./infection/threshold.js";
import { ANALYZE_OPTIONS, type AnalyzeOptions, option } from "./options.js";
import { prepare } from "./reproduction.js";
import { atRest, type Epidemic, isEpidemic, type RestingSystem } from "./rest.js";
import { stabilityWarnings } from "./stability/warnings.js";
import type { Analysis } from "./types.js";

/** Every step of the analysis costs n³. */
const MOST_STATES = 400;

type Findings = Omit<Analysis, "orders" | "operator" | "at" | "params" | "warnings">;

const NO_EQUILIBRIA = {
  equilibria: [],
  partialEquilibria: [],
  conserved: [],
  counters: [],
  search: { starts: 0, from: 0, to: 0 },
};

function findEquilibria(
  problem: RestingSystem,
  operator: OperatorName,
  at: number | undefined,
  warnings: Diagnostic[],
): Findings {
  const { initial } = problem;
  const field = fieldOf(problem);
  const epidemic = isEpidemic(problem);
  const { x, ...threshold } = epidemic ? findThreshold(problem, at, warnings) : { ...NO_THRESHOLD, x: undefined };
  const layout = new Layout(problem, field);
  const { infected } = layout;
  const uninfected = epidemic
    ? reproductionOf(problem.symbolic.equations).uninfected(problem.symbolic.bindings)
    : initial;
  const { roots, starts, reach, truncated } = layout.search(x);
  if (truncated) {
    warnings.push(
      warning("too-many-equilibria", `The search found more equilibria than the ${MOST_ROOTS} that are listed.`),
    );
  }
  if (!layout.totals.every((total) => total.inTransit || layout.isKept(total))) {
    warnings.push(
      warning(
        "totals-not-kept",
        field.signals
          ? "The equilibria form a continuum, and with this model's memory a solution need not approach the point listed."
          : "Equilibria are given at the initial totals, but with these orders the solution need not keep its totals.",
      ),
    );
  }
  const found = inOrder(roots, infected, x !== undefined).map((root, k) =>
    layout.describe(root, k === 0 && x ? uninfected : initial),
  );
  if (field.signals) warnings.push(...stabilityWarnings(found, threshold.r0, operator));
  return {
    ...threshold,
    equilibria: found.filter((entry) => !("rates" in entry)),
    partialEquilibria: layout.balance.free.length > 0 ? found.filter((entry) => "rates" in entry) : [],
    conserved: layout.conserved(),
    counters: layout.counters.filter((i) => i < problem.shown).map((i) => problem.states[i]),
    search: { starts, from: epidemic ? 0 : -reach, to: reach },
  };
}

/**
 * Finds a model's equilibria and their stability, and R0 where it names its infected states. With periodic forcing
 * it has no equilibria, and R0 is the seasonal one.
 */
export function analyze(model: Model, options: AnalyzeOptions = {}): Analysis {
  checkOptions(ANALYZE_OPTIONS, options);
  const { system, period, operator } = prepare(model, options, "analyze");
  const { states, shown, params } = system;
  const warnings = [...system.warnings];
  if (states.length > MOST_STATES) {
    throw new ModelError(`the model has ${states.length} states, more than the limit of ${MOST_STATES} for analysis.`);
  }
  const moved = (name: string, value: number): Epidemic => {
    const others = Object.entries(options.params ?? {}).filter(([key]) => parameterName(model, key) !== name);
    return atRest(
      bindModel(model, Object.fromEntries([...others, [name, value]]), undefined, operator),
      "analyze",
    ) as Epidemic;
  };
  const find = (epidemic: Epidemic): Findings =>
    period === undefined
      ? findEquilibria(epidemic, operator, options.at, warnings)
      : { ...seasonalThreshold(epidemic, period, moved, warnings), ...NO_EQUILIBRIA };
  return {
    ...(isEpidemic(system)
      ? withTrueInfected(system, warnings, find)
      : findEquilibria(system, operator, options.at, warnings)),
    orders: Object.fromEntries(states.slice(0, shown).map((name, i) => [name, system.orders[i]])),
    operator,
    at: options.at ?? null,
    params,
    warnings: textsOf(warnings),
  };
}

/** 1 if an equilibrium is stable, with conserved totals held fixed, and 0 if none is. NaN where that is undecided. */
export function hasStableEquilibrium(model: Model, options: AnalyzeOptions): number {
  const { equilibria, partialEquilibria, period } = analyze(model, options);
  if (period !== null)
    throw new ModelError(say`a seasonal model has no equilibria. Freeze its rates with ${option("at")}.`);
  const verdicts = [...equilibria, ...partialEquilibria].map((each) => (each.restricted ?? each).stability);
  return verdicts.includes("stable") ? 1 : verdicts.includes("undecided") ? Number.NaN : 0;
}
