import { dot, rootMeanSquare, sum } from "../../numerics/statistics.js";
import { type Diagnostic, say, warning } from "../../support/diagnostics.js";
import { show } from "../../support/guards.js";
import { brief, formatFixed } from "../../support/rounding.js";
import { joinNames, nameRows } from "../../support/wording.js";
import type { Estimation } from "../estimate.js";
import { looselyDetermined } from "../estimate.js";
import { LEAST_MEAN } from "../observations/counts.js";
import { looksLikeTotal } from "../observations/data-hints.js";
import type { Noise } from "../observations/likelihood.js";
import type { ObservedSeries } from "../observations/series.js";
import type { Found } from "../optimise/search.js";
import { option, withEntries } from "../options.js";
import type { FittedSeries } from "../types.js";
import { linkedSets, type Uncertainty } from "./uncertainty.js";

/** A place this near an end of its axis is on the bound. */
const ON_BOUND = 1e-6;
const HIGH_CORRELATION = 0.99;
/** Residuals below this share of the data are rounding, whose pattern means nothing. */
const ROUNDING = 1e-5;
const PROFILES = option("intervals", "profile");

export function* parameterWarnings({ objective, point }: Found, uncertainty: Uncertainty): Generator<Diagnostic> {
  const { axes } = objective.task;
  const { estimates, idle, redundant, correlation } = uncertainty;
  const names = (set: readonly number[]): string => joinNames(set.map((i) => axes[i].name));
  for (const [i, { name, bounds }] of axes.entries()) {
    const side = Math.round(point.place[i]);
    const { interval } = estimates[i];
    const isOwn = i >= (objective.task.others?.centre.length ?? 0);
    if (idle.includes(i)) {
      const wording = `${name} has no effect on what is observed, so the data say nothing of it. Fix it, or observe more.`;
      yield warning("no-effect", wording);
    } else if (isOwn && Math.abs(point.place[i] - side) < ON_BOUND) {
      const bound = `${side === 0 ? "lower" : "upper"} bound, ${brief(bounds[side], 10)}`;
      const wording = `${name} ended on its ${bound}. The best value may lie beyond, and the standard errors are only a guide.`;
      yield warning("on-bound", wording);
    } else if (isOwn && interval?.[0] === bounds[0] && interval[1] === bounds[1]) {
      const wording = `the data hardly determine ${name}: its interval covers all that its bounds allow.`;
      yield warning("undetermined", wording);
    }
  }
  for (const set of redundant) {
    const wording = `${names(set)} cannot be told apart: other values of them give the same curve. Fix one, or observe more.`;
    yield warning("unidentifiable", wording);
  }
  const isHigh = (i: number, j: number): boolean => Math.abs(correlation[i][j]) > HIGH_CORRELATION;
  for (const set of linkedSets(Array.from(axes.keys()), isHigh).filter(({ length }) => length > 1)) {
    const highest = Math.max(...set.flatMap((i) => set.map((j) => (i === j ? 0 : Math.abs(correlation[i][j])))));
    const fact = `${names(set)} can hardly be told apart (correlation ${formatFixed(highest, 4)})`;
    yield warning("correlated", `${fact}: a change in one makes up for another.`);
  }
}

export function* searchWarnings({ end, starts, agreeing }: Found): Generator<Diagnostic> {
  if (end === "blocked") {
    const wording =
      "the search stopped beside values at which the model cannot be solved. A better fit may lie beyond them.";
    yield warning("search-blocked", wording);
  }
  if (agreeing === 1 && starts > 2) {
    const fact = `only one of ${starts} starts found this optimum, so there may be a better one.`;
    yield warning("lone-optimum", say`${fact} Raise ${option("starts")}, or narrow the bounds.`);
  }
}

/** Tells where an interval may not mean what it seems to. */
export function* intervalWarnings(estimation: Estimation): Generator<Diagnostic> {
  const { found, uncertainty, others, params, unfinished, intervals: method } = estimation;
  const { axes } = found.objective.task;
  if (others.length > 0) {
    const [{ place, cost }] = others;
    const gap = (i: number): number => Math.abs(axes[i].value(place[i]) - params[axes[i].name].value);
    const apart = Array.from(axes.keys()).filter((i) => gap(i) > (params[axes[i].name].stderr ?? Infinity));
    const values = apart.map((i) => `${axes[i].name} = ${brief(axes[i].value(place[i]), 3)}`).join(", ");
    const higher = Math.max(0, cost - found.point.cost) / uncertainty.scale || 0;
    const fix = method === "wald" ? say`The intervals leave it out: give ${PROFILES}.` : "The profiles include it.";
    const which =
      others.length > 1
        ? `${others.length} other optima fit about as well. The best has`
        : "another optimum fits about as well. It has";
    yield warning(
      "other-optima",
      say`${which} ${values}, and a deviance only ${formatFixed(higher, 2)} higher. ${fix}`,
    );
  }
  if (unfinished.length > 0) {
    const wording = `the profile of ${joinNames(unfinished)} was given up while it still fitted well, so there is no interval.`;
    yield warning("unfinished-profile", wording);
  }
  const loose = looselyDetermined(estimation);
  if (method === "wald" && loose.length > 0 && others.length === 0) {
    const fact = `the data determine ${joinNames(loose)} only loosely`;
    const harm = "there intervals from standard errors can be far off";
    yield warning("loose-intervals", say`${fact}, and ${harm}. Give ${PROFILES}.`);
  }
}

export function isExact({ observed, rmse }: FittedSeries): boolean {
  return rmse <= ROUNDING * rootMeanSquare(observed);
}

/** The correlation of each residual with the next, if it is too high for independent errors. */
export function streakiness(series: FittedSeries, noise: Noise): number | undefined {
  if (isExact(series)) return undefined;
  const scaled = series.observed.map((value, k) =>
    series.censored?.[k] ? 0 : noise.residual(value, series.fitted[k]),
  );
  const lagged = dot(scaled.subarray(1), scaled) / dot(scaled, scaled);
  return lagged > Math.max(0.4, 3 / Math.sqrt(scaled.length)) ? lagged : undefined;
}

export function* signWarnings(
  series: ObservedSeries,
  { observed, fitted, forecast }: FittedSeries,
  positive: boolean,
): Generator<Diagnostic> {
  const column = show(series.column);
  const rowsWhere = (test: (k: number) => boolean): number[] => Array.from(series.rows.filter((_, k) => test(k)));
  const size = rootMeanSquare(observed);
  const impossible = positive
    ? rowsWhere((k) => observed[k] > 0 && !series.censored?.[k] && fitted[k] < LEAST_MEAN)
    : [];
  if (impossible.length > 0) {
    const wording = `${nameRows(impossible)}: ${column} has a count where the model has none. Check the initial values.`;
    yield warning("impossible-count", wording);
  }
  const falling = positive || series.increase ? rowsWhere((k) => fitted[k] < -ROUNDING * size && observed[k] >= 0) : [];
  const cause = series.increase ? " Below order 1 a state can fall back although its inflow is positive" : "";
  if (falling.length > 0) {
    const remedy = say`Leave them out with ${option("to")}, or fix the order at 1.`;
    const fix = cause && say`${cause}, so the model cannot follow these rows. ${remedy}`;
    yield warning("negative-fit", say`${nameRows(falling)}: the fitted ${series.quantity} is negative.${fix}`);
  } else if (forecast && (positive || series.increase) && observed.every((value) => value >= 0)) {
    const k = forecast.fitted.findIndex((value) => value < -ROUNDING * size);
    const when = k >= 0 && (forecast.dates?.[k] ?? `t = ${brief(forecast.t[k])}`);
    if (when) {
      const wording = `the forecast of ${series.quantity} turns negative at ${when}.${cause && `${cause}.`}`;
      yield warning("negative-forecast", wording);
    }
  }
  const negative = fitted.every((value) => value >= 0) ? rowsWhere((k) => observed[k] < 0) : [];
  if (negative.length > 0) {
    const wording = `${nameRows(negative)}: ${column} is negative, and was fitted as it is. If that marks a gap, empty the cell.`;
    yield warning("negative-data", wording);
  }
}

export function* residualWarnings(series: ObservedSeries, result: FittedSeries, noise: Noise): Generator<Diagnostic> {
  const { observed, rmse } = result;
  const column = show(series.column);
  if (isExact(result)) return;
  const mean = sum(observed) / observed.length;
  const spread = rootMeanSquare(observed.map((value) => value - mean));
  if (spread > 0 && rmse > 1.1 * spread) {
    const fix = `Check the bounds, the unit of time, and the scale of ${series.quantity}.`;
    yield warning("poor-fit", `the fit to ${column} is worse than a flat line. ${fix}`);
    return;
  }
  const lagged = streakiness(result, noise);
  if (lagged !== undefined) {
    const totals = !series.increase && looksLikeTotal(observed);
    const entry = withEntries("observe", { "increase(C)": `increase(${series.column})` });
    const fix = totals
      ? say`If it is a running total, fit its differences: ${entry}.`
      : "The model may be missing something.";
    const fact = `the residuals of ${column} run in streaks (autocorrelation ${formatFixed(lagged, 2)})`;
    yield warning(
      "autocorrelation",
      say`${fact}, so the intervals were widened, and standard errors and AIC claim too much. ${fix}`,
    );
  }
}
