import { EigenvalueDecomposition } from "ml-matrix";
import { clamp } from "../../numerics/interval.js";
import { dot, halfWidth95, sum } from "../../numerics/statistics.js";
import { exactPart } from "../observations/likelihood.js";
import { gramOf } from "../optimise/box-step.js";
import type { Calibration, Objective, Point } from "../optimise/objective.js";
import type { Bounds, Estimate, Report } from "../types.js";

export interface Uncertainty extends Calibration {
  readonly estimates: readonly Estimate[];
  /** The axes that have no effect on the means. */
  readonly idle: readonly number[];
  /** Sets of axes that can change together without any effect. */
  readonly redundant: readonly (readonly number[])[];
  /** Between the estimates; NaN for those without a standard error. */
  readonly correlation: readonly (readonly number[])[];
  /** The reach for a function with this gradient on the unit cube. It is larger where the noise model is off. */
  reachOf(gradient: readonly number[]): number;
  /** Where intervals are widened: the sandwich estimator's `errorOf`, without the values from `from` up to `to`. */
  readonly robustErrorOf?: (gradient: readonly number[], from: number, to: number) => number;
  /** J's columns times the `roots` of the weights, divided by their `lengths`, and the inverse of their Gram matrix. */
  readonly information: {
    readonly roots: Float64Array;
    readonly lengths: readonly number[];
    readonly units: readonly Float64Array[];
    readonly inverse: readonly (readonly number[])[];
    /** Those that the values have through parameters that are not among the axes. */
    readonly leverages: Float64Array | undefined;
  };
  /** The standard error of a function with this gradient on the unit cube. NaN where the data do not determine it. */
  errorOf(gradient: readonly number[]): number;
}

/** With columns of length 1, an eigenvalue of JᵀJ below this is the error of the differences. */
const NULL_EIGENVALUE = 1e-10;
/** An axis takes part in the null space if this much of its square lies there. */
const NULL_SHARE = 1e-6;
/** From so many degrees of freedom on, the large-sample intervals cover 94% of the time. */
const FEW = 50;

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

/**
 * The negative binomial's size is fitted as if the residuals had lost no freedom, which matters where they have little.
 * Its cost then rises like n·ln(RSS/RSS₀) in least squares, for which ν·(RSS/RSS₀ − 1) is the square of Student's t.
 */
function calibrate(
  { task }: Objective,
  { noises, cost }: Point,
  freedom: number,
): Pick<Calibration, "scale" | "steepen" | "reach"> {
  const same = (deviance: number): number => deviance;
  if (task.likelihood.estimatesScale) return { scale: cost / freedom, steepen: same, reach: halfWidth95(freedom) };
  if (freedom >= FEW || noises.every(({ size = Infinity }) => size === Infinity)) {
    return { scale: 1, steepen: same, reach: halfWidth95(Infinity) };
  }
  const steepen = (deviance: number): number => freedom * Math.expm1(Math.min(deviance / freedom, 100));
  return { scale: exactPart(task.sample).observed.length / freedom, steepen, reach: halfWidth95(freedom) };
}

/** Standard errors from Fisher's information, Jᵀ·diag(weight/variance)·J, and what its null space shows. */
export function assess(objective: Objective, point: Point): Uncertainty {
  const { axes, sample, others } = objective.task;
  const { censored = [] } = sample;
  const roots = objective
    .weighted(point.noises, point.means, (noise, _, mean) => 1 / Math.sqrt(noise.variance(mean)))
    .map((root, k) => (censored[k] && point.slopes ? point.slopes[k] : root));
  const { columns, leverages } = objective.weightedSlopes(point, true, roots);
  const lengths = columns.map((column) => Math.sqrt(dot(column, column)));
  const units = columns.map((column, i) => column.map((entry) => entry / lengths[i] || 0));
  const { inverse, projection } = splitInverse(gramOf(units));
  const all = Array.from(axes.keys());
  const isLoose = (i: number): boolean => projection[i][i] > NULL_SHARE;
  const rank = axes.length - Math.round(all.reduce((total, i) => total + projection[i][i], 0));
  const freedom = point.means.length - censored.filter(Boolean).length - rank - Math.round(sum(leverages ?? []));
  const pearson = point.means.map((mean, k) => (censored[k] ? 0 : (sample.observed[k] - mean) * roots[k]));
  const dispersion = dot(pearson, pearson) / freedom;
  const calibration = others?.calibration ?? { ...calibrate(objective, point, freedom), freedom, dispersion };
  const { scale, reach } = calibration;
  const errorOf = (gradient: readonly number[]): number => {
    const scaled = gradient.map((slope, i) => (slope === 0 ? 0 : slope / lengths[i]));
    const form = (matrix: number[][]): number =>
      matrix.reduce((total, row, i) => total + scaled[i] * dot(row, scaled), 0);
    const determined = form(projection) <= NULL_SHARE * dot(scaled, scaled);
    return determined ? Math.sqrt(scale * Math.max(0, form(inverse))) : NaN;
  };
  const estimates = axes.map((axis, i): Estimate => {
    const { bounds } = axis;
    const stderr = errorOf(all.map((j) => (i === j ? axis.stretch(point.place[i]) : 0)));
    return { ...waldReport(axis.value(point.place[i]), stderr, reach, bounds), bounds };
  });
  const tangled = all.filter((i) => lengths[i] > 0 && isLoose(i));
  return {
    estimates,
    idle: all.filter((i) => lengths[i] === 0),
    redundant: linkedSets(tangled, (i, j) => Math.abs(projection[i][j]) > NULL_SHARE),
    correlation: inverse.map((row, i) =>
      row.map((entry, j) => (isLoose(i) || isLoose(j) ? NaN : entry / Math.sqrt(inverse[i][i] * inverse[j][j]))),
    ),
    ...calibration,
    reachOf: () => reach,
    information: { roots, lengths, units, inverse, leverages },
    errorOf,
  };
}

/** A value with the interval of `reach` standard errors either way. */
export function waldReport(
  value: number,
  stderr: number,
  reach: number,
  bounds: Bounds = [-Infinity, Infinity],
): Report {
  if (!Number.isFinite(stderr + value)) return { value, stderr: null, interval: null };
  return {
    value,
    stderr,
    interval: [clamp(value - reach * stderr, ...bounds), clamp(value + reach * stderr, ...bounds)],
  };
}
