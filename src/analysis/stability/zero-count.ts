import type { Complex } from "../../numerics/eigenvalues.js";
import { LU } from "../../numerics/lu.js";
import type { Characteristic } from "./characteristic.js";
import { changeBound, transferAt } from "./transfer.js";

/** A contour that needs a shorter step than this in ln s runs into a zero. */
const LEAST_STEP = 1e-11;

/**
 * Follows the argument of det M along paths in z = ln s. A step that changes M by Δ multiplies det M by
 * det(I + M⁻¹Δ). With ‖M⁻¹Δ‖ ≤ ½ in Frobenius' norm all along it, the argument of that is within ¼ of Im tr(M⁻¹Δ),
 * so no turn can be missed.
 */
class Winding {
  private readonly lu: LU;
  private readonly column: Float64Array;
  /** Each column is divided by e to this, which leaves the argument alone and prevents overflow. */
  private readonly shrink: Float64Array;
  private readonly changes: Float64Array;
  /** For each term: φ, and of M⁻¹·entries the norm and the entry in its own column. */
  private parts: { value: Complex; norm: number; diagonal: Complex }[] = [];
  private at: Complex = [0, 0];
  /** arg det M, up to a multiple of π. */
  private phase = 0;
  stepsLeft: number;
  /** The shortest step so far, and ln|s| there: where the path came closest to a zero. */
  closest = { step: Infinity, x: NaN };

  constructor(private readonly characteristic: Characteristic) {
    const { size } = characteristic;
    this.lu = new LU(size, true);
    this.column = new Float64Array(2 * size);
    [this.shrink, this.changes] = [0, 1].map(() => new Float64Array(size));
    this.stepsLeft = Math.max(4000, Math.min(2e5, 2e9 / size ** 3));
  }

  private visit(x: number, y: number): boolean {
    const { lu, column, shrink } = this;
    const { matrix, terms, size: n, growth, norm } = this.characteristic;
    this.at = [x, y];
    lu.im.fill(0);
    for (let j = 0; j < n; j++) {
      shrink[j] = Math.max(0, growth[j] * x - Math.log(norm));
      const factor = -Math.exp(-shrink[j]);
      for (let i = 0; i < n; i++) lu.re[i * n + j] = factor * matrix[i * n + j];
    }
    const values = terms.map(({ transfer, column: j, entries }) => {
      const value = transferAt(transfer, x, y, shrink[j]);
      for (let i = 0; i < n; i++) {
        lu.re[i * n + j] += value[0] * entries[i];
        lu.im[i * n + j] += value[1] * entries[i];
      }
      return value;
    });
    if (!lu.factor()) return false;
    this.parts = terms.map(({ column: j, entries }, k) => {
      column.fill(0).set(entries);
      lu.solveComplex(column);
      let squares = 0;
      for (let i = 0; i < column.length; i++) squares += column[i] ** 2;
      return { value: values[k], norm: Math.sqrt(squares), diagonal: [column[j], column[n + j]] };
    });
    // The pivots are stored inverted.
    this.phase = 0;
    for (let i = 0; i < n; i++) this.phase -= Math.atan2(lu.im[i * n + i], lu.re[i * n + i]);
    return this.parts.every((part) => Number.isFinite(part.norm));
  }

  /** A bound on ‖M⁻¹Δ‖ along a step. */
  private reach(step: Complex): number {
    const { changes, parts, shrink, at } = this;
    changes.fill(0);
    this.characteristic.terms.forEach(({ transfer, column }, k) => {
      const { value, norm } = parts[k];
      changes[column] +=
        norm * changeBound(transfer, at, step, Math.sqrt(value[0] ** 2 + value[1] ** 2), shrink[column]);
    });
    return Math.sqrt(changes.reduce((sum, change) => sum + change ** 2, 0));
  }

  /** Im tr(M⁻¹Δ) for a step to (x, y). */
  private predict(x: number, y: number): number {
    return this.characteristic.terms.reduce((sum, { transfer, column }, k) => {
      const [re, im] = transferAt(transfer, x, y, this.shrink[column]);
      const { value, diagonal } = this.parts[k];
      return sum + diagonal[0] * (im - value[1]) + diagonal[1] * (re - value[0]);
    }, 0);
  }

  /** The change of the argument along a radial or a round path; NaN where the path meets a zero. */
  along([x0, y0]: Complex, [x1, y1]: Complex): number {
    const length = Math.hypot(x1 - x0, y1 - y0);
    const [ux, uy] = [(x1 - x0) / length, (y1 - y0) / length];
    let turned = 0;
    if (!this.visit(x0, y0)) return NaN;
    for (let done = 0, step = 1; done < length; step *= 2) {
      for (let reach = this.reach([step * ux, step * uy]); !(reach <= 0.5) && step >= LEAST_STEP; ) {
        step *= Math.max(0.1, 0.45 / reach) || 0.1;
        reach = this.reach([step * ux, step * uy]);
      }
      if (ux !== 0 && step < this.closest.step) this.closest = { step, x: this.at[0] };
      if (step < LEAST_STEP || this.stepsLeft-- <= 0) return NaN;
      done = Math.min(length, done + step);
      const [x, y] = [x0 + done * ux, y0 + done * uy];
      const [expected, before] = [this.predict(x, y), this.phase];
      if (!this.visit(x, y)) return NaN;
      const change = this.phase - before;
      turned += change + Math.PI * Math.round((expected - change) / Math.PI);
    }
    return turned;
  }
}

export interface ZeroCount {
  /** NaN if a zero lies on the edge, or if the count was given up. */
  readonly count: number;
  /** False if it was given up, or if there may be zeros beyond those counted. */
  readonly complete: boolean;
  readonly closest: Winding["closest"];
}

/** The zeros of det M with |arg s| < `angle`, by the argument principle. s = 0, where J is `singular`, is left out. */
export function countZeros(characteristic: Characteristic, angle: number, singular: boolean): ZeroCount {
  const inner = characteristic.inner(singular);
  if (!Number.isFinite(inner)) return { count: NaN, complete: false, closest: { step: Infinity, x: NaN } };
  const { radius: outer, certain } = characteristic.outer(inner);
  const winding = new Winding(characteristic);
  // The lower half of the contour mirrors the upper.
  const turned =
    winding.along([outer, 0], [outer, angle]) +
    winding.along([outer, angle], [inner, angle]) +
    winding.along([inner, angle], [inner, 0]);
  const complete = certain && winding.stepsLeft >= 0;
  return { count: Math.round(turned / Math.PI) + 0, complete, closest: winding.closest };
}
