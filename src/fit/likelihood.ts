import { logGamma } from "../numerics/gamma.js";
import { dot } from "../numerics/statistics.js";
import type { LikelihoodName } from "./types.js";

/** The values to fit, of all series in a row. */
export interface Sample {
  readonly observed: Float64Array;
  readonly weights: Float64Array;
}

/** A noise model, written as least squares: the cost Σ weight·residual² is least where the likelihood is greatest. */
export interface Likelihood {
  /** Whether the size of the noise is estimated from the residuals. */
  readonly estimatesScale: boolean;
  residual(observed: number, mean: number): number;
  /** ∂residual/∂mean. */
  slope(observed: number, mean: number): number;
  /** The variance of an observation, up to the estimated scale. */
  variance(mean: number): number;
  /** −2·ln L: the AIC without its penalty. */
  misfit(cost: number, sample: Sample): number;
}

/** Residuals below this share of the data are the solver's error, and no evidence for either of two models. */
export const EXACT_FIT = 1e-7;
/** A Poisson mean is taken to be at least this, so that a count where the model has none costs a finite amount. */
export const LEAST_MEAN = 1e-12;

/** Σ weight·observed². */
export function sizeOf({ observed, weights }: Sample): number {
  const weighted = observed.map((value, k) => value * weights[k]);
  return dot(weighted, observed);
}

const NORMAL: Likelihood = {
  estimatesScale: true,
  residual: (observed, mean) => mean - observed,
  slope: () => 1,
  variance: () => 1,
  misfit(cost, sample) {
    const count = sample.observed.length;
    return count * Math.log(Math.max(cost, EXACT_FIT ** 2 * sizeOf(sample), 1e-300) / count);
  },
};

/** The deviance residual, ±√(2·(μ − y − y·ln(μ/y))). A negative mean adds its size, or it would fit zeros for free. */
function devianceResidual(observed: number, mean: number): number {
  const mu = Math.max(mean, LEAST_MEAN);
  const shortfall = Math.max(0, -mean);
  if (observed === 0) return Math.sqrt(2 * (mu + shortfall));
  const excess = (mu - observed) / observed;
  const log = excess > -0.5 ? Math.log1p(excess) : Math.log(mu / observed);
  return Math.sign(excess) * Math.sqrt(2 * (observed * Math.max(0, excess - log) + shortfall));
}

const POISSON: Likelihood = {
  estimatesScale: false,
  residual: devianceResidual,
  slope(observed, mean) {
    if (mean < LEAST_MEAN) return mean < -LEAST_MEAN ? -1 / devianceResidual(observed, mean) : 0;
    const gap = 1 - observed / mean;
    return Math.abs(gap) < 1e-6 ? 1 / Math.sqrt(mean) : gap / devianceResidual(observed, mean);
  },
  variance: (mean) => (mean < LEAST_MEAN ? Infinity : mean),
  misfit(cost, { observed, weights }) {
    const saturated = observed.map((y) => (y > 0 ? y * Math.log(y) - y - logGamma(y + 1) : 0));
    return cost - 2 * dot(weights, saturated);
  },
};

export const LIKELIHOODS: Readonly<Record<LikelihoodName, Likelihood>> = { normal: NORMAL, poisson: POISSON };
