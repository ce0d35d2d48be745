import { findRoot } from "../../numerics/root.js";
import type { Estimation } from "../estimate.js";
import { LEAST_MEAN } from "../observations/counts.js";
import type { Likelihood, Noise } from "../observations/likelihood.js";
import { differentiate } from "../optimise/derivatives.js";
import type { Readings } from "../optimise/predictor.js";
import { checked } from "../optimise/predictor.js";
import type { Band } from "../types.js";

/** The model's values, with their band. */
export interface Banded extends Band {
  readonly y: Float64Array;
}

/** The band of `y` ± `reach`: as a factor where the value is positive and must be, and otherwise as a distance. */
function around(y: number, reach: number, positive: boolean): [lower: number, upper: number] {
  if (!positive || !(y > 0)) return [y - reach, y + reach];
  const factor = Math.exp(reach / y);
  // Past a factor of e the linearised model tells little, and a value near 0 may be about to change its sign.
  return [y / factor, reach < y ? y * factor : Math.E * reach];
}

/**
 * Readings at the optimum, each with its 95% band by the delta method, widened to cover every plausible fit.
 * Undefined where they cannot be solved for.
 */
export function bandsOf(
  estimation: Estimation,
  readings: readonly Readings[],
  tEnd: number,
  verify: boolean,
): Banded[] | undefined {
  const { found, uncertainty, plausible } = estimation;
  const { objective, point } = found;
  const { task } = objective;
  const predictor = task.predictor.reading(readings);
  const { options, noise } = objective.accuracy;
  const accuracy = { noise, options: { ...options, tEnd: Math.max(tEnd, options.tEnd ?? tEnd) } };
  const predict = (place: Float64Array) => predictor.predict(objective.paramsAt(place), accuracy);
  const trial = predict(point.place);
  const means = verify ? predictor.predict(objective.paramsAt(point.place), checked(accuracy))?.means : trial?.means;
  if (!trial || !means) return undefined;
  const columns = differentiate(
    { task: { ...task, predictor }, accuracy, predict, paramsAt: (place) => objective.paramsAt(place) },
    { ...point, ...trial },
    true,
  );
  const [lower, upper] = [means.slice(), means.slice()];
  for (const [k, mean] of means.entries()) {
    const gradient = columns.map((column) => column[k]);
    const reach = uncertainty.reachOf(gradient) * uncertainty.errorOf(gradient);
    [lower[k], upper[k]] = around(mean, reach, task.likelihood.support !== "real");
  }
  for (const { place } of plausible) {
    for (const [k, mean] of predict(place)?.means.entries() ?? []) {
      lower[k] = Math.min(lower[k], mean);
      upper[k] = Math.max(upper[k], mean);
    }
  }
  const [ys, lowers, uppers] = [means, lower, upper].map((values) => predictor.split(values));
  return readings.map((_, k) => ({ y: ys[k].slice(), lower: lowers[k].slice(), upper: uppers[k].slice() }));
}

/** The observation above or below a positive `mean` whose residual is `residual`, or 0 if none is that low. */
function observationAt(noise: Noise, mean: number, residual: number): number {
  const gap = (log: number): number => noise.residual(mean * Math.exp(log), mean) - residual;
  for (let log = -Math.sign(residual); Math.abs(log) < 100; log *= 2) {
    const far = gap(log);
    if (far * residual < 0) continue;
    return mean * Math.exp(findRoot(gap, [0, -residual], [log, far], (value) => Math.abs(value) < 1e-8));
  }
  return 0;
}

/**
 * The band of new observations, whose residuals lie within ±`reach` 95% of the time. On each side, the distance that
 * noise alone gives and that to the edge of the model's band add as squares: in ln(1 + y) for counts, and in
 * ln y for other positive values.
 */
export function predictionBand(
  { y, lower, upper }: Banded,
  noise: Noise,
  reach: number,
  { support }: Likelihood,
): Band {
  const edge = (model: Float64Array, side: number): Float64Array =>
    y.map((value, k) => {
      if (support === "real") return value + side * Math.hypot(reach, model[k] - value);
      const [mean, shift] = support === "counts" ? [Math.max(value, LEAST_MEAN), 1] : [value, 0];
      const distance = (to: number): number => Math.log((Math.max(to, 0) + shift) / (mean + shift));
      const spread = Math.hypot(distance(observationAt(noise, mean, -side * reach)), distance(model[k]));
      return Math.max(0, (mean + shift) * Math.exp(side * spread) - shift);
    });
  return { lower: edge(lower, -1), upper: edge(upper, 1) };
}
