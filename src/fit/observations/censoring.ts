// A censored value enters the likelihood as the probability of its side of the limit (Beal's method M3).
import type { Censoring } from "../../data/values.js";
import { findRoot, type Knot } from "../../numerics/root.js";
import { sum } from "../../numerics/statistics.js";
import { CountNoise, estimateSize, LEAST_MEAN } from "./counts.js";
import type { Likelihood, Noise } from "./likelihood.js";

/** One series beside the model. A censored value has its limit in `observed`. */
export interface Compared {
  readonly observed: Float64Array;
  readonly means: Float64Array;
  readonly weight: number;
  readonly censored: readonly (Censoring | null)[];
}

/** A likelihood in the terms of least squares. The cost's gradient is 2·Σ residual·slope·∇mean. */
export interface Scatter {
  readonly noises: readonly Noise[];
  readonly residuals: Float64Array;
  readonly slopes: Float64Array;
  readonly cost: number;
  /** Of normal errors. */
  readonly sigma?: number;
}

/** Of one value: its residual, and the slope of that in the mean. */
type Term = readonly [residual: number, slope: number];

/** +1 where a larger mean makes the value less likely. */
export const sideOf = (censoring: Censoring): number => (censoring.startsWith("<") ? 1 : -1);

/** ln P(Z > z) for a standard normal Z, and the hazard φ(z)/P(Z > z): DLMF 7.6.2 near 0, and 7.9.1 in the tails. */
function normalTail(z: number): { log: number; hazard: number } {
  const logDensity = -0.5 * (z * z + Math.log(2 * Math.PI));
  if (z > 2) {
    let hazard = z;
    for (let k = 120; k > 0; k--) hazard = z + k / hazard;
    return { log: logDensity - Math.log(hazard), hazard };
  }
  let series = 0;
  for (let [term, k] = [z, 3]; z >= -2 && k < 60; k += 2) [series, term] = [series + term, (term * z * z) / k];
  const log = z < -2 ? Math.log1p(-Math.exp(normalTail(-z).log)) : Math.log(0.5 - Math.exp(logDensity) * series);
  return { log, hazard: Math.exp(logDensity - log) };
}

/** The σ of greatest likelihood, at which n = Σ (residual/σ)² + Σ z·hazard(z), with z = gap/σ for each censored value. */
function estimateScale(count: number, squares: number, gaps: readonly number[]): number {
  const score = (log: number): number => {
    const scores = gaps.map((gap) => gap * Math.exp(-log));
    return count - squares * Math.exp(-2 * log) - sum(scores.map((z) => z * normalTail(z).hazard));
  };
  const first = 0.5 * Math.log((squares + sum(gaps.map((gap) => Math.max(0, gap) ** 2))) / count + 1e-200);
  let knot: Knot = [first, score(first)];
  const stride = knot[1] > 0 ? -1 : 1;
  for (let log = first + stride; Math.abs(log - first) < 30; log += stride) {
    const next: Knot = [log, score(log)];
    if (next[1] * stride >= 0) return Math.exp(findRoot(score, knot, next, (value) => Math.abs(value) < 1e-11 * count));
    knot = next;
  }
  return Math.exp(knot[0]);
}

function scatterOf(noises: readonly Noise[], terms: readonly Term[], cost: number): Scatter {
  const [residuals, slopes] = [0, 1].map((part) => Float64Array.from(terms, (term) => term[part]));
  return { noises, residuals, slopes, cost };
}

/**
 * For normal errors of one estimated σ. The cost is the sum of squares that would give the n exact values the same
 * −2·ln L as all the values have: n·σ²·k², where ln k² = (Σ (residual/σ)² − 2·Σ ln P)/n − 1. With a
 * `given` σ, k is 1 and the cost is σ² times that bracket, so that the costs of groups add up.
 */
function gaussianScatter(likelihood: Likelihood, series: readonly Compared[], given?: number): Scatter {
  const noise = likelihood.noiseOf(series[0].observed, series[0].means);
  const values = series.flatMap(({ observed, means, weight, censored }) =>
    Array.from(observed, (y, j) => ({
      residual: Math.sqrt(weight) * noise.residual(y, means[j]),
      slope: Math.sqrt(weight) * noise.slope(y, means[j]),
      side: censored[j] ? sideOf(censored[j]) : 0,
    })),
  );
  const gaps = values.flatMap(({ residual, side }) => (side === 0 ? [] : side * residual));
  const count = values.length - gaps.length;
  const squares = sum(values.map(({ residual, side }) => (side === 0 ? residual ** 2 : 0)));
  const sigma = given ?? estimateScale(count, squares, gaps);
  const misfit = squares / sigma ** 2 - 2 * sum(gaps.map((gap) => normalTail(gap / sigma).log));
  const k = given ? 1 : Math.exp((misfit / count - 1) / 2);
  const terms = values.map(({ residual, slope, side }): Term => {
    if (side === 0) return [k * residual, k * slope];
    const z = (side * residual) / sigma;
    const { hazard } = normalTail(z);
    // The second derivative of −ln P is hazard·(hazard − z).
    const root = Math.sqrt(Math.min(1, hazard * (hazard - z)));
    return root > 0 ? [(k * side * sigma * hazard) / root, k * root * slope] : [0, 0];
  });
  const scaled: Noise = {
    residual: (y, mean) => k * noise.residual(y, mean),
    slope: (y, mean) => k * noise.slope(y, mean),
    variance: (mean) => noise.variance(mean) / (k * k),
  };
  const noises = series.map(() => scaled);
  return { ...scatterOf(noises, terms, given ? sigma ** 2 * misfit : count * (sigma * k) ** 2), sigma };
}

/** ln(eᵃ + eᵇ). */
const logSum = (a: number, b: number): number => Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));

/** −2·ln P of a censored count, and half its derivative in the mean. */
function countTail(censoring: Censoring, limit: number, mean: number, size: number): [misfit: number, score: number] {
  const mu = Math.max(mean, LEAST_MEAN);
  // The count is at most `last`, or else above it.
  const last = censoring === "<" || censoring === ">=" ? Math.ceil(limit) - 1 : Math.floor(limit);
  const logRatio = (y: number): number => Math.log((mu / (y + 1)) * ((1 + y / size) / (1 + mu / size)));
  let logMass = size === Infinity ? -mu : -size * Math.log1p(mu / size);
  let logBelow = logMass;
  for (let y = 0; y < last; y++) {
    logMass += logRatio(y);
    logBelow = logSum(logBelow, logMass);
  }
  let log = sideOf(censoring) > 0 ? Math.min(0, logBelow) : Math.log(-Math.expm1(logBelow));
  if (sideOf(censoring) < 0 && !(log > -10)) {
    let term = logMass + logRatio(last);
    log = term;
    for (let y = last + 1; term > log - 30; y++) {
      term += logRatio(y);
      log = logSum(log, term);
    }
  }
  // ∂P(Y ≤ m)/∂μ = −P(Y = m)·(size + m)/(size + μ).
  return [-2 * log, (sideOf(censoring) * Math.exp(logMass - log) * (1 + last / size)) / (1 + mu / size)];
}

function countScatter(likelihood: Likelihood, series: readonly Compared[]): Scatter {
  const terms: Term[] = [];
  let cost = 0;
  const noises = series.map(({ observed, means, weight, censored }) => {
    const [exact, exactMeans] = [observed, means].map((values) => values.filter((_, j) => !censored[j]));
    const tails = (size: number) => censored.map((sign, j) => sign && countTail(sign, observed[j], means[j], size));
    const logLikelihood = (size: number): number => -0.5 * sum(tails(size).map((tail) => tail?.[0] ?? 0));
    const isPoisson = likelihood.noiseOf(exact, exactMeans).size === Infinity;
    const noise = new CountNoise(isPoisson ? Infinity : estimateSize(exact, exactMeans, logLikelihood));
    cost += weight * noise.excess(exact);
    for (const [j, tail] of tails(noise.size).entries()) {
      const residual = tail ? Math.sign(tail[1]) * Math.sqrt(tail[0]) : noise.residual(observed[j], means[j]);
      const slope = tail ? residual && tail[1] / residual : noise.slope(observed[j], means[j]);
      terms.push([Math.sqrt(weight) * residual, Math.sqrt(weight) * slope]);
      cost += weight * residual ** 2;
    }
    return noise;
  });
  return scatterOf(noises, terms, cost);
}

export function censoredScatter(likelihood: Likelihood, series: readonly Compared[], sigma?: number): Scatter {
  return likelihood.estimatesScale ? gaussianScatter(likelihood, series, sigma) : countScatter(likelihood, series);
}
