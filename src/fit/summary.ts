import { bindModel } from "../model/model.js";
import { gridPoint } from "../numerics/float.js";
import { rootMeanSquare } from "../numerics/statistics.js";
import type { Solution } from "../solve/solution.js";
import { SolveError } from "../solve/solution.js";
import { solve } from "../solve/solve.js";
import type { Found } from "./search.js";
import type { Setup } from "./setup.js";
import type { FittedSeries, Optimum } from "./types.js";
import type { Uncertainty } from "./uncertainty.js";

const CURVE_SAMPLES = 401;

/** The fitted model on a fine grid, as far as it can be solved. */
function solveCurve({ model, curveEnd, warnings }: Setup, { objective, point }: Found): Solution {
  const { options } = objective.accuracy;
  const params = objective.paramsAt(point.place);
  const { start } = bindModel(model, params, curveEnd);
  const times = Array.from({ length: CURVE_SAMPLES }, (_, k) => gridPoint(start, curveEnd, k, CURVE_SAMPLES - 1));
  try {
    return solve(model, { ...options, params, times, tEnd: Math.max(curveEnd, options.tEnd ?? curveEnd) });
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
    warnings.push(`the fitted curve ${error.message}`);
    return error.solution;
  }
}

/** Undefined for a formula that is not finite somewhere between the observations. */
function curveOf(solution: Solution, name: string): FittedSeries["curve"] | undefined {
  try {
    return { t: solution.t, y: solution.get(name) };
  } catch (error) {
    if (error instanceof SolveError) return undefined;
    throw error;
  }
}

export function summarise(setup: Setup, found: Found, { estimates }: Uncertainty): Optimum {
  const { axes, likelihood, sample } = found.objective.task;
  const { means, cost } = found.point;
  const { timeline, dates } = setup;
  const solution = solveCurve(setup, found);
  let taken = 0;
  const series = setup.series.map(({ quantity, name, increase, column, weight, entries, values }): FittedSeries => {
    const fitted = means.slice(taken, taken + values.length);
    taken += values.length;
    const t = Float64Array.from(entries, ({ slot }) => timeline.times[slot]);
    const residuals = values.map((value, k) => value - fitted[k]);
    return {
      quantity,
      column,
      weight,
      t,
      ...(dates && { dates: entries.map(({ index }) => dates[index]) }),
      observed: values,
      fitted,
      residuals,
      rmse: rootMeanSquare(residuals),
      curve: (increase ? undefined : curveOf(solution, name)) ?? { t, y: fitted },
    };
  });
  return {
    params: Object.fromEntries(axes.map(({ name }, i) => [name, estimates[i]])),
    rmse: rootMeanSquare(means.map((mean, k) => mean - sample.observed[k])),
    aic: likelihood.misfit(cost, sample) + 2 * axes.length,
    series,
  };
}
