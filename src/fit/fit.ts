import { brief } from "../data/wording.js";
import { OptionError } from "../errors.js";
import type { Model, Params } from "../model/model.js";
import { rewriteModel } from "../model/rewrite.js";
import { rootMeanSquare } from "../numerics/statistics.js";
import { SolveError } from "../solve/solution.js";
import {
  dispersionWarnings,
  overdispersion,
  parameterWarnings,
  residualWarnings,
  searchWarnings,
  signWarnings,
  streakiness,
} from "./diagnose.js";
import { leakWarnings } from "./leak.js";
import type { Task } from "./objective.js";
import { type Found, search } from "./search.js";
import { type Setup, setUp } from "./setup.js";
import { summarise } from "./summary.js";
import type { Data, FitOptions, FitResult, Optimum } from "./types.js";
import { assess, type Uncertainty } from "./uncertainty.js";
import { judge } from "./verdict.js";

interface Outcome {
  readonly found: Found;
  readonly uncertainty: Uncertainty;
  readonly optimum: Optimum;
  /** The fitted values and the fixed ones. */
  readonly values: Params;
}

/** The share of the work that the fit at order 1 is expected to take. */
const ORDER_ONE_SHARE = 0.3;

/** Puts parameters without effect back at their own values, which a seeded start may have moved anywhere. */
function restoreIdle(found: Found, idle: readonly number[]): Found {
  if (idle.length === 0) return found;
  const { objective, point } = found;
  const { axes } = objective.task;
  const restored = objective.at(
    point.place.map((place, i) => (idle.includes(i) ? axes[i].place(axes[i].initial) : place)),
  );
  return restored && restored.cost <= point.cost * (1 + 1e-8) + objective.floor ? { ...found, point: restored } : found;
}

function optimise(setup: Setup, task: Task, options: FitOptions, share: readonly number[], hint?: Params): Outcome {
  const { starts, seed = 1 } = options;
  const onProgress = (done: number): void =>
    options.onProgress?.({ fraction: share[0] * (1 - done) + share[1] * done });
  const first = search(task, { rough: setup.rough, fine: setup.fine, starts, seed, hint, onProgress });
  const firstUncertainty = assess(first.objective, first.point);
  const found = restoreIdle(first, firstUncertainty.idle);
  const uncertainty = found === first ? firstUncertainty : assess(found.objective, found.point);
  const values = found.objective.paramsAt(found.point.place);
  return { found, uncertainty, optimum: summarise(setup, found, uncertainty), values };
}

function fitOrderOne(setup: Setup, options: FitOptions): Outcome | undefined {
  const { task, orderOne, warnings } = setup;
  if (!orderOne) return undefined;
  const axes = task.axes.filter(({ name }) => !Object.hasOwn(orderOne, name));
  try {
    return optimise(setup, { ...task, axes, fixed: { ...task.fixed, ...orderOne } }, options, [0, ORDER_ONE_SHARE]);
  } catch (error) {
    if (!(error instanceof SolveError || error instanceof OptionError) || options.signal?.aborted) throw error;
    warnings.push(`there is no comparison with order 1, where ${error.message}`);
    return undefined;
  }
}

function compare({ likelihood }: Setup, { optimum, uncertainty }: Outcome, rival: Outcome): FitResult["orderOne"] {
  const poisson = likelihood === "poisson";
  const dispersion = poisson ? overdispersion(uncertainty) : 1;
  const streaks = optimum.series.some((series) => streakiness(series, poisson) !== undefined);
  return { ...judge(optimum, rival.optimum, { dispersion, streaks }), ...rival.optimum };
}

/** Equal steps that are too long bias the estimates, which bend to make up for the method's error. */
function* stepWarnings({ adaptive, task, last }: Setup, { found, values, optimum }: Outcome): Generator<string> {
  const exact = adaptive ? undefined : task.predictor.predict(values, { options: { tEnd: last }, noise: 0 });
  const error = exact ? rootMeanSquare(exact.means.map((mean, k) => mean - found.point.means[k])) : 0;
  if (error > 0.1 * optimum.rmse + 1e-6 * rootMeanSquare(found.point.means)) {
    yield `the equal steps put an error of ${brief(error, 2)} into the fitted values. Take more, or use collocation.`;
  }
}

function* warningsOn(setup: Setup, outcome: Outcome, rival: Outcome | undefined): Generator<string> {
  const { found, uncertainty, optimum, values } = outcome;
  const poisson = setup.likelihood === "poisson";
  yield* setup.warnings;
  yield* found.point.warnings;
  yield* parameterWarnings(found, uncertainty);
  yield* searchWarnings(found);
  if (rival) for (const warning of searchWarnings(rival.found)) yield `at order 1, ${warning}`;
  yield* leakWarnings(setup.model, values, setup.last);
  yield* stepWarnings(setup, outcome);
  if (poisson) yield* dispersionWarnings(overdispersion(uncertainty));
  for (const [k, series] of setup.series.entries()) {
    yield* signWarnings(series, optimum.series[k], poisson);
    yield* residualWarnings(series, optimum.series[k], poisson);
  }
}

/**
 * Fits parameters, orders and initial values to data, by bounded Levenberg–Marquardt from several seeded starts.
 * Where an order is free, the model is also fitted with it fixed at 1, and the two are compared.
 */
export function fit(model: Model, data: Data, options: FitOptions): FitResult {
  const setup = setUp(model, data, options);
  const { task, end } = setup;
  const rival = fitOrderOne(setup, options);
  // Starting from the rival's optimum too, the fit with more freedom cannot come out worse.
  const outcome = optimise(setup, task, options, [rival ? ORDER_ONE_SHARE : 0, 1], rival?.values);
  const { optimum, found, values } = outcome;
  const orderOne = rival && compare(setup, outcome, rival);
  return {
    ...optimum,
    likelihood: setup.likelihood,
    observations: task.sample.observed.length,
    ...(orderOne && { orderOne }),
    warnings: [...new Set(warningsOn(setup, outcome, rival))],
    stats: { ...task.predictor.stats, starts: found.starts + (rival?.found.starts ?? 0) },
    source: model.source && rewriteModel(model.source, values, end === model.span[1] ? undefined : end),
  };
}
