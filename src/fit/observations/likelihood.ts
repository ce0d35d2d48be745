import type { Censoring } from "../../data/values.js";
import { dot } from "../../numerics/statistics.js";
import type { LikelihoodName } from "../types.js";
import { CountNoise, estimateSize, saturatedMisfit } from "./counts.js";

/** The values to fit, of all series in a row. */
export interface Sample {
  readonly observed: Float64Array;
  readonly weights: Float64Array;
  /** Set if any value is censored. `observed` has its limit. */
  readonly censored?: readonly (Censoring | null)[];
}

/** The values that are not censored. */
export function exactPart({ observed, weights, censored }: Sample): Sample {
  if (!censored) return { observed, weights };
  const isExact = (_: number, k: number): boolean => !censored[k];
  return { observed: observed.filter(isExact), weights: weights.filter(isExact) };
}

/**
 * The scatter of one series about the model, written as least squares: the cost, Σ residual² + excess, is least where
 * the likelihood is greatest.
 */
export interface Noise {
  /** The negative binomial's size. */
  readonly size?: number;
  residual(observed: number, mean: number): number;
  /** ∂residual/∂mean. */
  slope(observed: number, mean: number): number;
  /** The variance of an observation, up to the estimated scale. */
  variance(mean: number): number;
  /** The part of the cost that the means do not change. */
  excess?(observed: Float64Array): number;
}

export interface Likelihood {
  /** The values that it can give. */
  readonly support: "real" | "positive" | "counts";
  /** Whether the cost is divided by a variance that is estimated from the residuals. */
  readonly estimatesScale: boolean;
  /** The noise that best explains a series, given its means. */
  noiseOf(observed: Float64Array, means: Float64Array): Noise;
  /** −2·ln L, with the scale at its best. */
  misfit(cost: number, sample: Sample): number;
}

/** Residuals below this share of the data are the solver's error, and no evidence for either of two models. */
export const EXACT_FIT = 1e-7;
/** Below this share of an observation, the logarithm of a mean is held, to stay finite. A negative mean costs more. */
const LEAST_RATIO = 1e-12;

const ADDITIVE: Noise = { residual: (observed, mean) => mean - observed, slope: () => 1, variance: () => 1 };

const MULTIPLICATIVE: Noise = {
  residual: (observed, mean) => Math.log(Math.max(mean / observed, LEAST_RATIO)) + Math.min(0, mean / observed),
  slope: (observed, mean) => (mean > LEAST_RATIO * observed ? 1 / mean : mean < 0 ? 1 / observed : 0),
  variance: (mean) => (mean > 0 ? mean * mean : Infinity),
};

const POISSON = new CountNoise(Infinity);

/** For normal errors of one estimated variance, in data whose squares add up to `size`. */
function gaussianMisfit(cost: number, count: number, size: number): number {
  return count * (1 + Math.log((2 * Math.PI * Math.max(cost, EXACT_FIT ** 2 * size, 1e-300)) / count));
}

function countMisfit(cost: number, { observed, weights }: Sample): number {
  return cost + dot(weights, observed.map(saturatedMisfit));
}

export const LIKELIHOODS: Readonly<Record<LikelihoodName, Likelihood>> = {
  normal: {
    support: "real",
    estimatesScale: true,
    noiseOf: () => ADDITIVE,
    misfit(cost, { observed, weights }) {
      const squares = observed.map((value) => value * value);
      return gaussianMisfit(cost, observed.length, dot(weights, squares));
    },
  },
  poisson: { support: "counts", estimatesScale: false, noiseOf: () => POISSON, misfit: countMisfit },
  negbin: {
    support: "counts",
    estimatesScale: false,
    noiseOf: (observed, means) => new CountNoise(estimateSize(observed, means)),
    misfit: countMisfit,
  },
  lognormal: {
    support: "positive",
    estimatesScale: true,
    noiseOf: () => MULTIPLICATIVE,
    misfit(cost, { observed, weights }) {
      const jacobian = observed.reduce((sum, value, k) => sum + Math.log((value * value) / weights[k]), 0);
      return gaussianMisfit(cost, observed.length, observed.length) + jacobian;
    },
  },
};

/** Akaike's criterion. That of least squares leaves out the terms that no model changes, as is the custom. */
export function aicOf(name: LikelihoodName, cost: number, all: Sample, free: number, series: number): number {
  const sample = exactPart(all);
  const constant = -sample.observed.length * (1 + Math.log(2 * Math.PI));
  const noise = { normal: constant, poisson: 0, negbin: 2 * series, lognormal: 2 }[name];
  return LIKELIHOODS[name].misfit(cost, sample) + 2 * free + noise;
}
