import { EigenvalueDecomposition } from "ml-matrix";
import { dot, halfWidth95 } from "../numerics/statistics.js";
import { clamp } from "./axis.js";
import { gramOf } from "./box-step.js";
import { differentiate } from "./derivatives.js";
import type { Objective, Point } from "./objective.js";
import type { Estimate } from "./types.js";

export interface Uncertainty {
  readonly estimates: readonly Estimate[];
  /** The axes that have no effect on the means. */
  readonly idle: readonly number[];
  /** Sets of axes that can change together without any effect. */
  readonly redundant: readonly (readonly number[])[];
  /** Between the estimates; NaN for those without a standard error. */
  readonly correlation: readonly (readonly number[])[];
  /** Pearson's χ² over the degrees of freedom. */
  readonly dispersion: number;
  readonly freedom: number;
}

/** With columns of length 1, an eigenvalue of JᵀJ below this is the error of the differences. */
const NULL_EIGENVALUE = 1e-10;
/** An axis takes part in the null space if this much of its square lies there. */
const NULL_SHARE = 1e-6;

/** The pseudo-inverse of a symmetric matrix, and the projection onto its null space. */
function splitInverse(matrix: number[][]): { inverse: number[][]; projection: number[][] } {
  if (matrix.length === 0) return { inverse: [], projection: [] };
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const rows = eigenvectorMatrix.to2DArray();
  const apply = (f: (eigenvalue: number) => number): number[][] =>
    rows.map((a) => rows.map((b) => realEigenvalues.reduce((total, value, k) => total + a[k] * b[k] * f(value), 0)));
  return {
    inverse: apply((value) => (value < NULL_EIGENVALUE ? 0 : 1 / value)),
    projection: apply((value) => Number(value < NULL_EIGENVALUE)),
  };
}

/** The connected sets of `members`. */
export function linkedSets(members: readonly number[], linked: (i: number, j: number) => boolean): number[][] {
  const left = new Set(members);
  const sets: number[][] = [];
  for (const first of left) {
    const set = [first];
    left.delete(first);
    for (const i of set) for (const j of left) if (linked(i, j) && left.delete(j)) set.push(j);
    sets.push(set.sort((a, b) => a - b));
  }
  return sets;
}

/** Standard errors from Fisher's information, Jᵀ·diag(weight/variance)·J, and what its null space shows. */
export function assess(objective: Objective, point: Point): Uncertainty {
  const { axes, likelihood, sample } = objective.task;
  const roots = point.means.map((mean, k) => Math.sqrt(sample.weights[k] / likelihood.variance(mean)));
  const columns = differentiate(objective, point, true).map((column) => column.map((entry, k) => entry * roots[k]));
  const lengths = columns.map((column) => Math.sqrt(dot(column, column)));
  const units = columns.map((column, i) => column.map((entry) => entry / lengths[i] || 0));
  const { inverse, projection } = splitInverse(gramOf(units));
  const all = Array.from(axes.keys());
  const isLoose = (i: number): boolean => projection[i][i] > NULL_SHARE;
  const rank = axes.length - Math.round(all.reduce((total, i) => total + projection[i][i], 0));
  const freedom = point.means.length - rank;
  const pearson = point.means.map((mean, k) => (sample.observed[k] - mean) * roots[k]);
  const dispersion = dot(pearson, pearson) / freedom;
  const scale = likelihood.estimatesScale ? dispersion : 1;
  const reach = halfWidth95(likelihood.estimatesScale ? freedom : Infinity);
  const estimates = axes.map((axis, i): Estimate => {
    const { bounds } = axis;
    const value = axis.value(point.place[i]);
    const stderr = (axis.stretch(point.place[i]) * Math.sqrt(scale * inverse[i][i])) / lengths[i];
    if (isLoose(i) || !Number.isFinite(stderr)) return { value, stderr: null, interval: null, bounds };
    const interval = [clamp(value - reach * stderr, ...bounds), clamp(value + reach * stderr, ...bounds)] as const;
    return { value, stderr, interval, bounds };
  });
  const tangled = all.filter((i) => lengths[i] > 0 && isLoose(i));
  return {
    estimates,
    idle: all.filter((i) => lengths[i] === 0),
    redundant: linkedSets(tangled, (i, j) => Math.abs(projection[i][j]) > NULL_SHARE),
    correlation: inverse.map((row, i) =>
      row.map((entry, j) => (isLoose(i) || isLoose(j) ? NaN : entry / Math.sqrt(inverse[i][i] * inverse[j][j]))),
    ),
    dispersion,
    freedom,
  };
}
