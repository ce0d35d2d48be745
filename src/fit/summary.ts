import { isoDate } from "../data/dates.js";
import { rewriteModel } from "../language/rewrite.js";
import { concatenate, distinct } from "../numerics/arrays.js";
import { median, rootMeanSquare } from "../numerics/statistics.js";
import { SolveError } from "../solve/solution.js";
import { solve } from "../solve/solve.js";
import { say, warning } from "../support/diagnostics.js";
import { brief } from "../support/rounding.js";
import type { Estimation } from "./estimate.js";
import { type Banded, bandsOf, predictionBand } from "./inference/bands.js";
import { CurveTimes } from "./inference/curve-times.js";
import { sideOf } from "./observations/censoring.js";
import { aicOf } from "./observations/likelihood.js";
import type { ObservedSeries } from "./observations/series.js";
import type { Point } from "./optimise/objective.js";
import { Periods } from "./optimise/periods.js";
import type { Readings } from "./optimise/predictor.js";
import type { Found } from "./optimise/search.js";
import type { Setup } from "./setup.js";
import type { Expected, FittedSeries, Optimum } from "./types.js";

const MOST_FORECASTS = 2000;

/** How far the fitted model can be solved towards the end that was asked for. */
function reachableEnd({ model, last, curveEnd, warnings, verify }: Setup, { objective, point }: Found): number {
  if (curveEnd === last) return last;
  const { options } = objective.accuracy;
  const tEnd = Math.max(curveEnd, options.tEnd ?? curveEnd);
  const shortOf = (time: number): number => Math.min(curveEnd, last + 0.99 * Math.max(0, time - last));
  try {
    const { t, events } = solve(model, {
      ...options,
      params: objective.paramsAt(point.place),
      times: [tEnd],
      tEnd,
      verify,
    });
    const stop = t.at(-1) === tEnd ? undefined : events.at(-1);
    if (stop) {
      const wording = `the forecast ends early, as the event "${stop.name}" stops it at t = ${brief(stop.t)}.`;
      warnings.push(warning("short-forecast", wording));
    }
    return stop ? shortOf(stop.t) : curveEnd;
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
    warnings.push(warning("short-forecast", say`the fitted curve ${error.wording}`));
    return shortOf(error.time);
  }
}

/** Periods of the usual length, at the usual spacing, from the last of a series to `end`. */
function forecastOf(series: ObservedSeries, end: number): Readings {
  const [firsts, lasts] = [series.periods.firsts(), series.periods.lasts()];
  const t = distinct(lasts);
  const last = t[t.length - 1];
  const lengths = lasts.map((time, k) => time - firsts[k]);
  const usual = series.periods.at(lengths.indexOf(median(lengths)));
  const spacing = median(t.subarray(1).map((time, k) => time - t[k])) || median(lengths) || end - last;
  const step = spacing * Math.ceil((end - last) / spacing / MOST_FORECASTS);
  const periods = new Periods(Math.floor((end - last) / step + 1e-9) || 0, (k) => {
    const close = Math.min(end, last + (k + 1) * step);
    return usual.map((time) => close - (usual[usual.length - 1] - time));
  });
  return { ...series, periods };
}

/** A fine grid for a quantity that is observed at instants. */
function curveOf(series: ObservedSeries, times: CurveTimes): Readings {
  const grid = series.periods.times.length === series.periods.length && !series.points ? times.grid(series.name) : [];
  return { ...series, before: undefined, periods: Periods.instants(grid) };
}

/** For each series: its observations, its forecast and its curve. A formula may be finite at the observations alone. */
function predictions(setup: Setup, estimation: Estimation): (Banded & { t: Float64Array })[] {
  const { series, timeline, last, warnings } = setup;
  const end = reachableEnd(setup, estimation.found);
  const { objective, point } = estimation.found;
  const { options } = objective.accuracy;
  const optimum = { ...options, params: objective.paramsAt(point.place), tEnd: Math.max(end, options.tEnd ?? end) };
  const times = new CurveTimes(setup.model, optimum, timeline.start, end);
  const none = (one: ObservedSeries): Readings => ({ ...one, periods: Periods.instants([]) });
  const ahead = (one: ObservedSeries): Readings => (end > last && !one.points ? forecastOf(one, end) : none(one));
  for (const [forecast, fine] of [
    [ahead, (one: ObservedSeries) => curveOf(one, times)],
    [ahead, none],
    [none, none],
  ]) {
    const readings = series.flatMap((one) => [one, forecast(one), fine(one)]);
    const bands = bandsOf(estimation, readings, forecast === none ? last : end, setup.verify && end > last);
    if (!bands) continue;
    if (forecast === none) {
      warnings.push(warning("no-forecast", "there is no forecast, as what is observed is not finite past the data."));
    }
    const curves = bands.map((band, k) => ({ ...band, t: readings[k].periods.lasts() }));
    return curves.map((curve, k) =>
      k % 3 === 2 && !readings[k].points ? times.withJumps(curve, readings[k].name) : curve,
    );
  }
  throw new Error("the optimum could not be solved again.");
}

export function aicAt({ likelihood, series }: Setup, { objective: { task } }: Found, { cost }: Point): number {
  return aicOf(likelihood, cost, task.sample, task.axes.length + (task.inner?.free ?? 0), series.length);
}

/** The model's text with the fitted values. */
export function fittedSource({ source, model, end }: Setup, { objective, point }: Found): string | undefined {
  return source && rewriteModel(source, objective.paramsAt(point.place), end === model.span[1] ? undefined : end);
}

export function summarise(setup: Setup, estimation: Estimation): Optimum {
  const { found, uncertainty, params, reports } = estimation;
  const { likelihood, predictor } = found.objective.task;
  const { means, noises } = found.point;
  const { timeline, dates } = setup;
  const { calendar } = timeline;
  const bands = predictions(setup, estimation);
  const series = setup.series.map(
    ({ quantity, column, weight, indices, values, censored, points }, k): FittedSeries => {
      const [past, future, fine] = bands.slice(3 * k);
      const reach = uncertainty.reach * Math.sqrt(uncertainty.scale / (likelihood.estimatesScale ? weight : 1));
      const expected = (band: typeof past): Expected => {
        const { t, y, lower, upper } = band;
        return { t, fitted: y, lower, upper, prediction: predictionBand(band, noises[k], reach, likelihood) };
      };
      const joined = (key: keyof typeof past): Float64Array => concatenate([past[key], future[key]]);
      const fitted = predictor.split(means)[k].slice();
      const residuals = values.map((value, j) =>
        censored?.[j] && sideOf(censored[j]) * (value - fitted[j]) > 0 ? 0 : value - fitted[j],
      );
      const dated = dates?.some((date) => date.includes("T")) ? (day: number) => day : Math.round;
      const futureDates = calendar && { dates: Array.from(future.t, (time) => isoDate(dated(calendar.dayAt(time)))) };
      return {
        quantity,
        column,
        weight,
        ...expected({ ...past, y: fitted }),
        ...(dates && { dates: Array.from(indices, (index) => dates[index]) }),
        ...(points && { points }),
        observed: values,
        ...(censored && { censored }),
        residuals,
        rmse: rootMeanSquare(residuals),
        ...(setup.likelihood === "negbin" && { size: noises[k].size }),
        curve:
          fine.t.length > 0 ? fine : { t: joined("t"), y: joined("y"), lower: joined("lower"), upper: joined("upper") },
        ...(future.t.length > 0 && { forecast: { ...expected(future), ...futureDates } }),
      };
    },
  );
  return {
    params,
    reports,
    rmse: rootMeanSquare(concatenate(series.map(({ residuals }) => residuals))),
    aic: aicAt(setup, found, found.point),
    series,
  };
}
