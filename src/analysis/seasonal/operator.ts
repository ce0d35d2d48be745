import { indices } from "../../numerics/eigenvalues.js";
import { gmres } from "../../numerics/gmres.js";
import { LU } from "../../numerics/lu.js";
import { meanOf } from "../../numerics/statistics.js";
import type { Transfer } from "../stability/transfer.js";
import type { Cycle, Samples } from "./cycle.js";

/** Newton's method needs no more than this of each solve. */
const TOLERANCE = 1e-4;
const MOST_PRODUCTS = 300;

/** values(t) times the function `column`, or a derivative or past value of it, in the equation `row`. */
export interface PeriodicTerm {
  readonly row: number;
  readonly column: number;
  readonly transfer?: Transfer | undefined;
  readonly values: Samples;
}

/** Adds `direction` times a weighted sum of the functions' means, or of their first values, to fix a free scale. */
export interface Anchor {
  readonly direction: Float64Array;
  readonly weights: Float64Array;
  readonly reading: "mean" | "first";
}

/** Linear equations for periodic functions, which are laid end to end in one vector. */
export class PeriodicEquations {
  /** `scales` has the usual size of each function. */
  constructor(
    private readonly cycle: Cycle,
    private readonly scales: Float64Array,
  ) {}

  part(x: Float64Array, index: number): Samples {
    return x.subarray(index * this.cycle.count, (index + 1) * this.cycle.count);
  }

  /** Each function at its usual size. */
  get level(): Float64Array {
    const { cycle, scales } = this;
    return new Float64Array(scales.length * cycle.count).map((_, k) => scales[Math.floor(k / cycle.count)]);
  }

  read({ weights, reading }: Omit<Anchor, "direction">, x: Float64Array): number {
    const of = reading === "mean" ? meanOf : (samples: Samples) => samples[0];
    return weights.reduce((sum, weight, i) => sum + weight * of(this.part(x, i)), 0);
  }

  apply(terms: readonly PeriodicTerm[], x: Float64Array): Float64Array {
    const { count } = this.cycle;
    const out = new Float64Array(x.length);
    for (const { row, column, transfer, values } of terms) {
      const signal = this.cycle.apply(transfer, this.part(x, column));
      for (let j = 0; j < count; j++) out[row * count + j] += values[j] * signal[j];
    }
    return out;
  }

  /** The inverse of the equations with each coefficient at its mean, under which the Fourier modes are apart. */
  private meanInverse(
    terms: readonly PeriodicTerm[],
    anchors: readonly Anchor[],
  ): ((x: Float64Array) => Float64Array) | undefined {
    const { cycle } = this;
    const [m, modes] = [this.scales.length, cycle.count / 2 + 1];
    const means = terms.map(({ values }) => meanOf(values));
    const lu = new LU(m, true);
    // Each column of each inverse: its real parts, and then its imaginary parts.
    const inverses = new Float64Array(modes * m * 2 * m);
    for (let k = 0; k < modes; k++) {
      lu.re.fill(0);
      lu.im.fill(0);
      terms.forEach(({ row, column, transfer }, index) => {
        const multiplier = transfer && cycle.multiplier(transfer);
        lu.re[row * m + column] += means[index] * (multiplier ? multiplier[0][k] : 1);
        if (multiplier) lu.im[row * m + column] += means[index] * multiplier[1][k];
      });
      for (const { direction, weights } of k === 0 ? anchors : []) {
        for (let i = 0; i < m; i++) {
          const mean = meanOf(this.part(direction, i));
          for (let j = 0; j < m; j++) lu.re[i * m + j] += mean * weights[j];
        }
      }
      if (!lu.factor()) return undefined;
      for (let j = 0; j < m; j++) {
        inverses[(k * m + j) * 2 * m + j] = 1;
        lu.solveComplex(inverses, (k * m + j) * 2 * m);
      }
    }
    return (x) => {
      const given = indices(m).map((j) => cycle.toModes(this.part(x, j)));
      const out = new Float64Array(x.length);
      for (let i = 0; i < m; i++) {
        const [re, im] = [new Float64Array(cycle.count), new Float64Array(cycle.count)];
        for (const [j, [a, b]] of given.entries()) {
          for (let k = 0, at = j * 2 * m + i; k < modes; k++, at += 2 * m * m) {
            re[k] += inverses[at] * a[k] - inverses[at + m] * b[k];
            im[k] += inverses[at] * b[k] + inverses[at + m] * a[k];
          }
        }
        this.part(out, i).set(cycle.fromModes([re, im]));
      }
      return out;
    };
  }

  /** Solves for the right side `b` by GMRES, with the mean equations as the preconditioner. Nothing if that fails. */
  solve(terms: readonly PeriodicTerm[], anchors: readonly Anchor[], b: Float64Array): Float64Array | undefined {
    const invert = this.meanInverse(terms, anchors);
    if (!invert) return undefined;
    const swings = terms
      .filter(({ values }) => values.some((value) => value !== values[0]))
      .map((term) => ({ ...term, values: lessMean(term.values) }));
    const { level, cycle } = this;
    const product = (shares: Float64Array): Float64Array => {
      const x = shares.slice();
      for (let k = 0; k < x.length; k++) x[k] *= level[k];
      const excess = this.apply(swings, x);
      for (const anchor of anchors) {
        const [whole, mean] = [this.read(anchor, x), this.read({ ...anchor, reading: "mean" }, x)];
        for (let i = 0; i < this.scales.length; i++) {
          const known = mean * meanOf(this.part(anchor.direction, i));
          for (let k = i * cycle.count; k < (i + 1) * cycle.count; k++)
            excess[k] += whole * anchor.direction[k] - known;
        }
      }
      const out = invert(excess);
      for (let k = 0; k < out.length; k++) out[k] = shares[k] + out[k] / level[k];
      return out;
    };
    const right = invert(b).map((value, k) => value / level[k]);
    return gmres(product, right, TOLERANCE, MOST_PRODUCTS)?.map((value, k) => value * level[k]);
  }

  /** The largest value, as a share of its function's usual size. */
  size(x: Float64Array): number {
    return x.reduce(
      (most, value, k) => Math.max(most, Math.abs(value) / this.scales[Math.floor(k / this.cycle.count)]),
      0,
    );
  }
}

export function lessMean(samples: Samples): Samples {
  const mean = meanOf(samples);
  return samples.map((value) => value - mean);
}

/** The matrix of the terms' means, as they act on constant functions. */
export function meanMatrix(terms: readonly PeriodicTerm[], size: number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (const { row, column, transfer, values } of terms) {
    if (!transfer || transfer.kind === "delay") matrix[row * size + column] += meanOf(values);
  }
  return matrix;
}

/** The terms among the `kept` functions, numbered by their places in that list. */
export function restricted(terms: readonly PeriodicTerm[], kept: readonly number[]): PeriodicTerm[] {
  return terms
    .map((term) => ({ ...term, row: kept.indexOf(term.row), column: kept.indexOf(term.column) }))
    .filter(({ row, column }) => row >= 0 && column >= 0);
}

export const scaled = (terms: readonly PeriodicTerm[], factor: number): PeriodicTerm[] =>
  terms.map((term) => ({ ...term, values: term.values.map((value) => factor * value) }));
