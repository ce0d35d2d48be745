import { brief, joinNames, nameRows } from "../data/wording.js";
import { show } from "../guards.js";
import { dot, rootMeanSquare, sum } from "../numerics/statistics.js";
import { LEAST_MEAN } from "./likelihood.js";
import type { Found } from "./search.js";
import type { Series } from "./series.js";
import type { FittedSeries } from "./types.js";
import { linkedSets, type Uncertainty } from "./uncertainty.js";

/** A place this near an end of its axis is on the bound. */
const ON_BOUND = 1e-6;
const HIGH_CORRELATION = 0.99;
/** Residuals below this share of the data are rounding, whose pattern means nothing. */
const ROUNDING = 1e-5;

export function* parameterWarnings({ objective, point }: Found, uncertainty: Uncertainty): Generator<string> {
  const { axes } = objective.task;
  const { estimates, idle, redundant, correlation } = uncertainty;
  const names = (set: readonly number[]): string => joinNames(set.map((i) => axes[i].name));
  for (const [i, { name, bounds }] of axes.entries()) {
    const side = Math.round(point.place[i]);
    const { interval } = estimates[i];
    if (idle.includes(i)) {
      yield `${name} has no effect on what is observed, so the data say nothing of it. Fix it, or observe more.`;
    } else if (Math.abs(point.place[i] - side) < ON_BOUND) {
      const bound = `${side === 0 ? "lower" : "upper"} bound, ${brief(bounds[side], 10)}`;
      yield `${name} ended on its ${bound}. The best value may lie beyond, and the standard errors are only a guide.`;
    } else if (interval?.[0] === bounds[0] && interval[1] === bounds[1]) {
      yield `the data hardly determine ${name}: its interval covers all that its bounds allow.`;
    }
  }
  for (const set of redundant) {
    yield `${names(set)} cannot be told apart: other values of them give the same curve. Fix one, or observe more.`;
  }
  const isHigh = (i: number, j: number): boolean => Math.abs(correlation[i][j]) > HIGH_CORRELATION;
  for (const set of linkedSets(Array.from(axes.keys()), isHigh).filter(({ length }) => length > 1)) {
    const highest = Math.max(...set.flatMap((i) => set.map((j) => (i === j ? 0 : Math.abs(correlation[i][j])))));
    yield `${names(set)} can hardly be told apart (correlation ${highest.toFixed(4)}): a change in one makes up for another.`;
  }
}

export function* searchWarnings({ end, starts, agreeing }: Found): Generator<string> {
  if (end === "tired") yield "the search was still creeping on when it stopped. Narrow the bounds, or fix a parameter.";
  if (end === "blocked") {
    yield "the search stopped beside values at which the model cannot be solved. A better fit may lie beyond them.";
  }
  if (agreeing === 1 && starts > 2) {
    yield `only one of ${starts} starts found this optimum, so there may be a better one. Raise --starts, or narrow the bounds.`;
  }
}

/** The dispersion of counts if it is clearly above Poisson's, or else 1. χ²/ν has the standard deviation √(2/ν). */
export function overdispersion({ dispersion, freedom }: Uncertainty): number {
  return dispersion > Math.max(1.5, 1 + 3 * Math.sqrt(2 / freedom)) ? dispersion : 1;
}

/** The correlation of each residual with the next, if it is too high for independent errors. */
export function streakiness({ observed, fitted, residuals, rmse }: FittedSeries, poisson: boolean): number | undefined {
  if (rmse <= ROUNDING * rootMeanSquare(observed)) return undefined;
  const scaled = poisson ? residuals.map((value, k) => value / Math.sqrt(Math.max(fitted[k], 1))) : residuals;
  const lagged = dot(scaled.subarray(1), scaled) / dot(scaled, scaled);
  return lagged > Math.max(0.4, 3 / Math.sqrt(scaled.length)) ? lagged : undefined;
}

export function* dispersionWarnings(dispersion: number): Generator<string> {
  if (dispersion === 1) return;
  const factor = brief(Math.sqrt(dispersion), 3);
  yield `the counts vary ${brief(dispersion, 3)} times as much as Poisson counts would: multiply the standard errors by ${factor}.`;
}

export function* signWarnings(series: Series, { observed, fitted }: FittedSeries, poisson: boolean): Generator<string> {
  const column = show(series.column);
  const rowsWhere = (test: (k: number) => boolean): number[] =>
    series.entries.filter((_, k) => test(k)).map(({ row }) => row);
  const size = rootMeanSquare(observed);
  const impossible = poisson ? rowsWhere((k) => observed[k] > 0 && fitted[k] < LEAST_MEAN) : [];
  if (impossible.length > 0) {
    yield `${nameRows(impossible)}: ${column} has a count where the model has none. Check the initial values.`;
  }
  const falling = poisson || series.increase ? rowsWhere((k) => fitted[k] < -ROUNDING * size && observed[k] >= 0) : [];
  if (falling.length > 0) {
    const fix = series.increase
      ? " A fractional state can fall back: count cases with order 1, as in C' = beta*S*I."
      : "";
    yield `${nameRows(falling)}: the fitted ${series.quantity} is negative.${fix}`;
  }
  const negative = fitted.every((value) => value >= 0) ? rowsWhere((k) => observed[k] < 0) : [];
  if (negative.length > 0) {
    yield `${nameRows(negative)}: ${column} is negative, and was fitted as it is. If that marks a gap, empty the cell.`;
  }
}

export function* residualWarnings(series: Series, result: FittedSeries, poisson: boolean): Generator<string> {
  const { observed, rmse } = result;
  const column = show(series.column);
  if (rmse <= ROUNDING * rootMeanSquare(observed)) return;
  const mean = sum(observed) / observed.length;
  const spread = rootMeanSquare(observed.map((value) => value - mean));
  if (spread > 0 && rmse > 1.1 * spread) {
    yield `the fit to ${column} is worse than a flat line. Check the bounds, the unit of time, and the scale of ${series.quantity}.`;
    return;
  }
  const lagged = streakiness(result, poisson);
  if (lagged !== undefined) {
    const totals = !series.increase && observed.every((value, k) => k === 0 || value >= observed[k - 1]);
    yield `the residuals of ${column} run in streaks (autocorrelation ${lagged.toFixed(2)}), so standard errors and AIC ` +
      `claim too much. ${totals ? "If it is a running total, fit the new cases with increase(…)." : "The model may be missing something."}`;
  }
}
