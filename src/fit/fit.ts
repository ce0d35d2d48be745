import { rootMeanSquare, sum } from "../numerics/statistics.js";
import type { Model, Params } from "../problem/model.js";
import { SolveError } from "../solve/solution.js";
import { type Diagnostic, diagnosticsOf, say, textsOf, warning } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { brief } from "../support/rounding.js";
import { type Estimation, estimate } from "./estimate.js";
import { estimateGroups } from "./groups/estimate.js";
import { hasGroups, setUpGroups } from "./groups/setup.js";
import { mergeWarnings, pooledSeries, summariseGroups } from "./groups/summary.js";
import {
  intervalWarnings,
  isExact,
  parameterWarnings,
  residualWarnings,
  searchWarnings,
  signWarnings,
  streakiness,
} from "./inference/diagnose.js";
import { noiseWarnings, overdispersion } from "./inference/noise-check.js";
import { judge } from "./inference/verdict.js";
import { holding } from "./optimise/objective.js";
import { isWorseThanFlat } from "./optimise/scales.js";
import { type Setup, setUp } from "./setup.js";
import { aicAt, fittedSource, summarise } from "./summary.js";
import type { Data, FitOptions, FitResult, Optimum } from "./types.js";

interface Outcome extends Estimation {
  readonly optimum: Optimum;
  /** The fitted values and the fixed ones. */
  readonly values: Params;
  /** That of each group. */
  readonly parts?: readonly Outcome[];
}

/** The share of the work that the fit at order 1 is expected to take. */
const ORDER_ONE_SHARE = 0.3;

function outcomeOf(estimation: Estimation, optimum: Optimum): Outcome {
  const { objective, point } = estimation.found;
  return { ...estimation, optimum, values: objective.paramsAt(point.place) };
}

function optimise(setup: Setup, held: Params, options: FitOptions, share: readonly number[], rival?: Outcome): Outcome {
  const [{ starts }, { seed, rough, fine }] = [options, setup];
  let reached = 0;
  const onProgress = (done: number): void => {
    reached = Math.max(reached, done);
    options.onProgress?.({ fraction: share[0] * (1 - reached) + share[1] * reached });
  };
  const plan = { rough, fine, starts, seed, hint: rival?.values, onProgress };
  if (!hasGroups(setup)) {
    const estimation = estimate(setup, holding(setup.task, held), plan);
    return outcomeOf(estimation, summarise(setup, estimation));
  }
  const hints = rival?.parts?.map(({ values }) => values);
  const estimation = estimateGroups(setup, held, plan, hints);
  const [optimum, parts] = summariseGroups(setup, estimation);
  return { ...outcomeOf(estimation, optimum), parts: parts.map((part, k) => outcomeOf(estimation.groups[k], part)) };
}

function fitOrderOne(setup: Setup, options: FitOptions): Outcome | undefined {
  const { orderOne, warnings } = setup;
  if (!orderOne) return undefined;
  try {
    return optimise(setup, orderOne, options, [0, ORDER_ONE_SHARE]);
  } catch (error) {
    if (!(error instanceof SolveError || error instanceof OptionError) || options.signal?.aborted) throw error;
    warnings.push(warning("no-order-one", say`there is no comparison with order 1, where ${error.wording}`));
    return undefined;
  }
}

function compare(
  { likelihood }: Setup,
  { optimum, uncertainty, found }: Outcome,
  rival: Outcome,
): FitResult["orderOne"] {
  const dispersion = likelihood === "poisson" ? overdispersion(uncertainty) : 1;
  const streaks = optimum.series.some((series, k) => streakiness(series, found.point.noises[k]) !== undefined);
  return { ...judge(optimum, rival.optimum, { dispersion, streaks }), ...rival.optimum };
}

/** Equal steps that are too long bias the estimates, which bend to make up for the method's error. */
function* stepWarnings({ adaptive, task, last }: Setup, { found, values, optimum }: Outcome): Generator<Diagnostic> {
  const exact = adaptive
    ? undefined
    : task.predictor.predict(values, { options: { tEnd: last, verify: false }, noise: 0 });
  const error = exact ? rootMeanSquare(exact.means.map((mean, k) => mean - found.point.means[k])) : 0;
  if (error > 0.1 * optimum.rmse + 1e-6 * rootMeanSquare(found.point.means)) {
    const fact = `the equal steps put an error of ${brief(error, 2)} into the fitted values.`;
    yield warning("coarse-steps", `${fact} Take more, or use collocation.`);
  }
}

function* warningsOn(setup: Setup, outcome: Outcome, rival: Outcome | undefined): Generator<Diagnostic> {
  const { found, uncertainty, optimum, values } = outcome;
  const positive = found.objective.task.likelihood.support !== "real";
  yield* setup.warnings;
  yield* diagnosticsOf(found.point.warnings);
  yield* parameterWarnings(found, uncertainty);
  yield* intervalWarnings(outcome);
  for (const { name, at } of setup.reports) {
    const caveats: Diagnostic[] = [];
    if (Number.isNaN(at(values, caveats))) {
      yield warning("no-value", `${name} has no finite value at the estimates.`);
    }
    yield* caveats;
  }
  yield* searchWarnings(found);
  for (const { code, wording } of rival ? searchWarnings(rival.found) : []) {
    yield warning(code, say`at order 1, ${wording}`);
  }
  const { inner, others } = found.objective.task;
  if (!inner) yield* stepWarnings(setup, outcome);
  // The noise model is judged on all groups together.
  if (!others && !optimum.series.every(isExact))
    yield* noiseWarnings(setup.likelihood, inner ? pooledSeries(optimum.series) : optimum.series, uncertainty);
  if (inner) return;
  for (const [k, series] of setup.series.entries()) {
    yield* signWarnings(series, optimum.series[k], positive);
    yield* residualWarnings(series, optimum.series[k], found.point.noises[k]);
  }
}

function allWarnings(setup: Setup, outcome: Outcome, rival: Outcome | undefined): Diagnostic[] {
  const whole = [...warningsOn(setup, outcome, rival)];
  if (!hasGroups(setup)) return whole;
  const each = outcome.parts?.map((part, k) => [...warningsOn(setup.groups[k].setup, part, rival?.parts?.[k])]);
  return mergeWarnings(setup, whole, each ?? []);
}

function statsOf(setup: Setup): Omit<FitResult["stats"], "starts"> {
  const setups = hasGroups(setup) ? setup.groups.map((group) => group.setup) : [setup];
  const total = (key: "solves" | "failedSolves"): number => sum(setups.map(({ task }) => task.predictor.stats[key]));
  return { solves: total("solves"), failedSolves: total("failedSolves") };
}

/**
 * Fits parameters, orders and initial values to data, by bounded Levenberg–Marquardt from several seeded starts.
 * Where an order is free, the model is also fitted with it fixed at 1, and the two are compared.
 * Where the data have groups, each has its own values of the free parameters that are not shared.
 */
export function fit(model: Model, data: Data, options: FitOptions): FitResult {
  const setup = data?.groups === undefined ? setUp(model, data, options) : setUpGroups(model, data, options);
  const rival = fitOrderOne(setup, options);
  // Starting from the rival's optimum too, the fit with more freedom cannot come out worse.
  const outcome = optimise(setup, {}, options, [rival ? ORDER_ONE_SHARE : 0, 1], rival);
  const { optimum, found } = outcome;
  if (isWorseThanFlat(found.objective, found.point)) {
    const best = Object.entries(optimum.params).map(([name, { value }]) => `${name} = ${brief(value)}`);
    const fix = "Check the bounds, the unit of time, and the scale of what is observed.";
    throw new OptionError(
      `the best fit that was found${best.length > 0 ? ` (${best.join(", ")})` : ""} is worse than a flat line. ${fix}`,
    );
  }
  const orderOne = rival && compare(setup, outcome, rival);
  return {
    ...optimum,
    likelihood: setup.likelihood,
    intervals: outcome.intervals,
    otherOptima: outcome.others.map((other) => ({
      params: Object.fromEntries(found.objective.task.axes.map((axis, i) => [axis.name, axis.value(other.place[i])])),
      aic: aicAt(setup, found, other),
    })),
    observations: setup.task.sample.observed.length,
    ...(orderOne && { orderOne }),
    warnings: textsOf(allWarnings(setup, outcome, rival)),
    stats: { ...statsOf(setup), starts: found.starts + (rival?.found.starts ?? 0) },
    source: hasGroups(setup) ? undefined : fittedSource(setup, found),
  };
}
