import type { Elimination } from "./elimination.js";

/** LU factorisation of a real or a complex matrix, in place, on a structure that was planned beforehand. */
export class SparseLU {
  /** The matrix, by the plan's positions. Fill it, then call `factor`. */
  readonly re: Float64Array;
  /** Empty for a real matrix. */
  readonly im: Float64Array;
  private readonly placeOf: Int32Array;

  constructor(
    private readonly plan: Omit<Elimination, "work">,
    private readonly complex = false,
  ) {
    this.re = new Float64Array(plan.columns.length);
    this.im = new Float64Array(complex ? plan.columns.length : 0);
    this.placeOf = new Int32Array(plan.pivots.length);
  }

  /** Returns false if a pivot is zero or not finite. The pivots are stored inverted. */
  factor(): boolean {
    const { re, im, placeOf } = this;
    const { pivotOrder, rowStarts, pivots, rowEnds, columns } = this.plan;
    for (let step = 0; step < pivotOrder.length; step++) {
      const i = pivotOrder[step];
      const pivot = pivots[i];
      for (let p = rowStarts[i]; p < rowEnds[i]; p++) placeOf[columns[p]] = p;
      for (let p = rowStarts[i]; p < pivot; p++) {
        if (this.complex) this.eliminateComplex(p);
        else this.eliminateReal(p);
      }
      const scale = 1 / (Math.abs(re[pivot]) + (this.complex ? Math.abs(im[pivot]) : 0));
      if (!(scale > 0 && scale < Infinity)) return false;
      const a = re[pivot] * scale;
      const b = this.complex ? im[pivot] * scale : 0;
      re[pivot] = (a * scale) / (a * a + b * b);
      if (this.complex) im[pivot] = (-b * scale) / (a * a + b * b);
    }
    return true;
  }

  private eliminateReal(p: number): void {
    const { re, placeOf } = this;
    const { pivots, rowEnds, columns } = this.plan;
    const top = pivots[columns[p]];
    const factor = re[p] * re[top];
    re[p] = factor;
    if (factor === 0) return;
    for (let q = top + 1, end = rowEnds[columns[p]]; q < end; q++) re[placeOf[columns[q]]] -= factor * re[q];
  }

  private eliminateComplex(p: number): void {
    const { re, im, placeOf } = this;
    const { pivots, rowEnds, columns } = this.plan;
    const top = pivots[columns[p]];
    const a = re[p] * re[top] - im[p] * im[top];
    const b = re[p] * im[top] + im[p] * re[top];
    re[p] = a;
    im[p] = b;
    if (a === 0 && b === 0) return;
    for (let q = top + 1, end = rowEnds[columns[p]]; q < end; q++) {
      const place = placeOf[columns[q]];
      re[place] -= a * re[q] - b * im[q];
      im[place] -= a * im[q] + b * re[q];
    }
  }

  /** Solves a real system in place. Unknown i is x[at + i·stride]. */
  solve(x: Float64Array, at = 0, stride = 1): void {
    const { re } = this;
    const { pivotOrder, rowStarts, pivots, rowEnds, columns } = this.plan;
    for (let step = 0; step < pivotOrder.length; step++) {
      const i = pivotOrder[step];
      let sum = x[at + i * stride];
      for (let p = rowStarts[i]; p < pivots[i]; p++) sum -= re[p] * x[at + columns[p] * stride];
      x[at + i * stride] = sum;
    }
    for (let step = pivotOrder.length - 1; step >= 0; step--) {
      const i = pivotOrder[step];
      let sum = x[at + i * stride];
      for (let p = pivots[i] + 1; p < rowEnds[i]; p++) sum -= re[p] * x[at + columns[p] * stride];
      x[at + i * stride] = sum * re[pivots[i]];
    }
  }

  /** The same for a complex system, whose imaginary parts start at x[imAt]. */
  solveComplex(x: Float64Array, at: number, imAt: number, stride: number): void {
    const { re, im } = this;
    const { pivotOrder, rowStarts, pivots, rowEnds, columns } = this.plan;
    const size = pivotOrder.length;
    for (let step = 0; step < 2 * size; step++) {
      const forward = step < size;
      const i = pivotOrder[forward ? step : 2 * size - 1 - step];
      const pivot = pivots[i];
      let a = x[at + i * stride];
      let b = x[imAt + i * stride];
      for (let p = forward ? rowStarts[i] : pivot + 1, end = forward ? pivot : rowEnds[i]; p < end; p++) {
        const j = columns[p] * stride;
        a -= re[p] * x[at + j] - im[p] * x[imAt + j];
        b -= re[p] * x[imAt + j] + im[p] * x[at + j];
      }
      x[at + i * stride] = forward ? a : a * re[pivot] - b * im[pivot];
      x[imAt + i * stride] = forward ? b : a * im[pivot] + b * re[pivot];
    }
  }
}
