// Intervals that hold where the errors differ in size, or carry over from row to row as those of a running total do.

import { concatenate } from "../../numerics/arrays.js";
import { clamp } from "../../numerics/interval.js";
import { dot, halfWidth95, sum } from "../../numerics/statistics.js";
import { looksLikeTotal } from "../observations/data-hints.js";
import type { ObservedSeries } from "../observations/series.js";
import { gramOf } from "../optimise/box-step.js";
import type { Found } from "../optimise/search.js";
import type { Setup } from "../setup.js";
import { noiseWarnings } from "./noise-check.js";
import { type Uncertainty, waldReport } from "./uncertainty.js";

/** No observation counts as more than this share of its own fitted value. */
const MOST_LEVERAGE = 0.9;

interface CarryOver {
  /** The share ρ of each error that the next inherits: 1 in a running total, and 0 where the residuals show none. */
  readonly rho: number;
  /** A total inherits an error whole. Any other series inherits it in units of its noise, which may shrink with it. */
  readonly isTotal: boolean;
}

function carryOver({ increase, values }: ObservedSeries, residuals: Float64Array, free: number): CarryOver {
  const { length } = residuals;
  const lagged = dot(residuals.subarray(1), residuals) / dot(residuals, residuals);
  if (!increase && looksLikeTotal(values) && (lagged > 0 || values.every(Number.isInteger)))
    return { rho: 1, isTotal: true };
  // Fitting takes about (1 + 3ρ)/n off the correlation for each parameter.
  const rho = lagged > 2 / Math.sqrt(length) ? Math.min(1, lagged + (free * (1 + 3 * lagged)) / length) : 0;
  return { rho, isTotal: false };
}

/**
 * Each observation's pull on the estimates, a column an axis. With errors rₖ = ρ·rₖ₋₁ + eₖ, the estimates move by Σ uₖ·eₖ, where
 * uₖ = (JᵀWJ)⁻¹·Jₖ·Wₖ + ρ·uₖ₊₁. Each eₖ is divided by 1 − its leverage, as in the sandwich estimator HC3.
 */
function pulls(
  { information }: Uncertainty,
  residuals: Float64Array,
  first: number,
  { rho, isTotal }: CarryOver,
): Float64Array[] {
  const { units, inverse, leverages } = information;
  const roots = isTotal ? information.roots : information.roots.map(Math.abs).map(Math.sign);
  const unweighted = (value: number, k: number): number => (k < 0 ? 0 : roots[first + k] && value / roots[first + k]);
  const fresh = (now: number, then: number, k: number): number => unweighted(now, k) - rho * unweighted(then, k - 1);
  const columns = units.map(() => new Float64Array(residuals.length));
  const [row, slopes, influence] = [0, 1, 2].map(() => new Float64Array(units.length));
  for (let k = residuals.length - 1; k >= 0; k--) {
    for (let i = 0; i < units.length; i++) {
      row[i] = units[i][first + k];
      slopes[i] = fresh(row[i], units[i][first + k - 1], k);
    }
    for (let i = 0; i < units.length; i++) influence[i] = dot(inverse[i], row) * roots[first + k] + rho * influence[i];
    const leverage = clamp(dot(influence, slopes) + (leverages?.[first + k] ?? 0), 0, MOST_LEVERAGE);
    const error = fresh(residuals[k], residuals[k - 1], k);
    for (let i = 0; i < units.length; i++) columns[i][k] = (influence[i] * error) / (1 - leverage);
  }
  return columns;
}

/** Satterthwaite's degrees of freedom for a sum of squares of unequal variances, which a few large ones lower, and a `known` part raises. */
function freedomOf(terms: Float64Array, known: number): number {
  const squares = terms.map((term) => term * term);
  return (3 * (sum(squares) + known) ** 2) / dot(squares, squares) || Infinity;
}

/** xᵀ·matrix·x. */
const formOf = (matrix: number[][], x: readonly number[]): number => sum(matrix.map((row, i) => x[i] * dot(row, x)));

/**
 * Widens intervals to the sandwich estimator's, where that is wider. A noise model that the user chose is trusted
 * unless the residuals contradict it.
 */
export function withRobustIntervals(setup: Setup, { objective, point }: Found, uncertainty: Uncertainty): Uncertainty {
  const { axes, predictor, inner, others } = objective.task;
  if (axes.length === 0 && !inner) return uncertainty;
  const [residuals, means] = [point.residuals, point.means].map((values) => predictor.split(values));
  const carried = setup.series.map((series, k) => carryOver(series, residuals[k], axes.length));
  const fitted = setup.series.map((series, k) => ({ ...series, observed: series.values, fitted: means[k] }));
  const isContradicted = (): boolean => !noiseWarnings(setup.likelihood, fitted, uncertainty).next().done;
  const isTrusted = (): boolean => setup.noiseIsGiven && carried.every(({ rho }) => rho === 0) && !isContradicted();
  if (others ? !others.errors : isTrusted()) return uncertainty;

  let first = 0;
  const parts = residuals.map((own, k) => {
    first += own.length;
    return pulls(uncertainty, own, first - own.length, carried[k]);
  });
  const columns = axes.map((_, i) => concatenate(parts.map((part) => part[i])));
  // The pulls of the rows that stand for other groups.
  const { units, inverse } = uncertainty.information;
  const further = inverse.map((row) =>
    Float64Array.from(others?.errors ?? [], (error, j) => {
      const entries = units.map((unit) => unit[point.means.length + j]);
      return error * dot(row, entries);
    }),
  );
  const covariance = gramOf(columns).map((row, i) => row.map((entry, j) => entry + dot(further[i], further[j])));
  const reaches = columns.map((column, i) =>
    halfWidth95(Math.min(uncertainty.freedom, freedomOf(column, dot(further[i], further[i])))),
  );
  const scaledOf = (gradient: readonly number[]): number[] =>
    gradient.map((slope, i) => slope && slope / uncertainty.information.lengths[i]);
  const reachOf = (gradient: readonly number[]): number => {
    const scaled = scaledOf(gradient);
    // Each parameter lends its degrees of freedom by its share in the variance.
    const shares = scaled.map((slope, i) => slope * slope * covariance[i][i]);
    const reach =
      ((dot(shares, reaches) / sum(shares)) * Math.sqrt(formOf(covariance, scaled))) / uncertainty.errorOf(gradient);
    return reach > uncertainty.reach && reach < Infinity ? reach : uncertainty.reach;
  };
  const estimates = uncertainty.estimates.map(({ value, stderr, bounds }, i) => {
    const reach = reachOf(axes.map((_, j) => Number(i === j)));
    return { ...waldReport(value, stderr ?? NaN, reach, bounds), bounds };
  });
  const robustErrorOf = (gradient: readonly number[], from: number, to: number): number => {
    const scaled = scaledOf(gradient);
    const left = gramOf(columns.map((column) => column.subarray(from, to)));
    return Math.sqrt(Math.max(0, formOf(covariance, scaled) - formOf(left, scaled)));
  };
  return { ...uncertainty, estimates, reachOf, robustErrorOf };
}
