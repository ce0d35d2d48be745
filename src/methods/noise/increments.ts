import type { Backend, Key } from "../../kernels/backend.js";
import { gamma } from "../../numerics/gamma.js";
import type { Noise } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { groupsOf } from "../../support/groups.js";
import type { Draw } from "../method.js";

/** Normal numbers are drawn for so many steps at once, or for fewer where they would be more than so many. */
const [BATCH_STEPS, BATCH_VALUES] = [512, 2 ** 16];
/** An integral is taken as a combination of the others once only this share of its variance is left. */
const NEGLIGIBLE_VARIANCE = 1e-12;

/**
 * The integrals ∫ (1 − s)^(a−1)/Γ(a) dW over a step of 1 have the covariance 1/((a + b − 1)·Γ(a)·Γ(b)). These are the
 * columns of its Cholesky factor, with pivoting. The first order is 1, so that the first normal number is ΔW.
 */
export function covarianceFactor(orders: readonly number[]): number[][] {
  const columns: number[][] = [];
  const left = (i: number, j: number): number =>
    columns.reduce((rest, column) => rest - column[i] * column[j], 1 / (orders[i] + orders[j] - 1));
  for (let pivot = 0; left(pivot, pivot) > NEGLIGIBLE_VARIANCE; ) {
    const length = Math.sqrt(left(pivot, pivot));
    columns.push(orders.map((_, i) => left(i, pivot) / length));
    const variances = orders.map((_, i) => left(i, i));
    pivot = variances.indexOf(Math.max(...variances));
  }
  return columns.map((column) => column.map((entry, i) => entry / gamma(orders[i])));
}

/** What the Brownian motions do in each step. That depends only on the seed, the path, the source and the step. */
export class Increments {
  /** For each term of the noise: ΔW/h, and ∫ (t − s)^(order−1)/Γ(order) dW over the step that ends at t. */
  readonly slopes: Float64Array;
  readonly integrals: Float64Array;
  /** A sequence of normal numbers for each source, and each column of its factor. */
  private readonly streams: { readonly source: number; readonly column: number }[] = [];
  /** For each term: the first stream of its source, and the weights of that and the next ones in its integral. */
  private readonly firstStreams: Int32Array;
  private readonly weights: Float64Array[] = [];
  private readonly batch: number;
  private readonly normals: Float64Array;
  private readonly slopeScale: number;
  private step = 0;

  constructor(
    private readonly backend: Backend,
    private readonly draw: Draw,
    terms: Noise["terms"],
    h: number,
    steps: number,
  ) {
    this.slopes = new Float64Array(terms.length);
    this.integrals = new Float64Array(terms.length);
    this.firstStreams = new Int32Array(terms.length);
    this.slopeScale = 1 / Math.sqrt(h);
    for (const members of groupsOf(terms.keys(), (k) => terms[k].source)) {
      const { source } = terms[members[0]];
      const orders = [...new Set([1, ...members.map((k) => terms[k].order)])];
      const factor = covarianceFactor(orders);
      for (const k of members) {
        const { order } = terms[k];
        this.firstStreams[k] = this.streams.length;
        this.weights[k] = Float64Array.from(factor, (column) => column[orders.indexOf(order)] * h ** (order - 0.5));
      }
      this.streams.push(...factor.map((_, column) => ({ source, column })));
    }
    this.batch = 4 * Math.ceil(Math.min(steps, BATCH_STEPS, BATCH_VALUES / this.streams.length) / 4);
    this.normals = new Float64Array(this.batch * this.streams.length);
  }

  persist(archive: Archive): void {
    archive.keep(this, "step");
    if (archive.loading) this.drawBatch();
  }

  /** Moves on to the next step. */
  next(): void {
    const { normals, batch, firstStreams } = this;
    const place = this.step % batch;
    if (place === 0) this.drawBatch();
    this.step++;
    for (let k = 0; k < firstStreams.length; k++) {
      const weights = this.weights[k];
      const first = firstStreams[k] * batch + place;
      let sum = 0;
      for (let column = 0; column < weights.length; column++) sum += weights[column] * normals[first + column * batch];
      this.integrals[k] = sum;
      this.slopes[k] = this.slopeScale * normals[first];
    }
  }

  private drawBatch(): void {
    const { seed, path, paired } = this.draw;
    const key: Key = [seed >>> 0, Math.floor(seed / 2 ** 32)];
    const { batch } = this;
    const step = this.step - (this.step % batch);
    let halves = this.normals;
    for (const [stream, { source, column }] of this.streams.entries()) {
      const own = this.normals.subarray(stream * batch, (stream + 1) * batch);
      const drawn = paired ? new Float64Array(2 * batch) : own;
      this.backend.normals([step / (paired ? 2 : 4), source, column, path], key, drawn);
      if (column === 0) halves = drawn;
      if (paired) own.set(joined(drawn, halves, column));
    }
  }
}

/**
 * A column's normal numbers for steps that each join two, whose ΔW come from `halves`. The combinations are orthonormal,
 * so the law is exact. That of the second column follows how ΔW is split, which brings the two paths close.
 */
function joined(drawn: Float64Array, halves: Float64Array, column: number): Float64Array {
  return new Float64Array(drawn.length / 2).map((_, k) => {
    const [early, late, own] = [halves[2 * k], halves[2 * k + 1], drawn[2 * k + 1]];
    if (column === 0) return Math.SQRT1_2 * (early + late);
    return column === 1 ? 0.6 * Math.SQRT1_2 * (late - early) + 0.8 * own : own;
  });
}
