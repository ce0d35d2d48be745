/**
 * For Newton's matrices I − h·J. Their diagonal does not depend on the states' units, while the other entries do:
 * pivoting on those would let the rounding of a huge state swamp a tiny one.
 */
export const NEWTON_PIVOT = 0.01;

/**
 * LU factorisation with partial pivoting, in place, of a real or a complex matrix. It skips zeros and notes where
 * each row begins and ends, so a banded matrix costs far less than a dense one.
 */
export class LU {
  /** The matrix, row by row. Fill it, then call `factor`. */
  readonly re: Float64Array;
  /** Empty for a real matrix. */
  readonly im: Float64Array;
  private readonly pivots: Int32Array;
  private readonly first: Int32Array;
  private readonly last: Int32Array;

  constructor(
    readonly size: number,
    private readonly complex = false,
  ) {
    this.re = new Float64Array(size * size);
    this.im = new Float64Array(complex ? size * size : 0);
    this.pivots = new Int32Array(size);
    this.first = new Int32Array(size);
    this.last = new Int32Array(size);
  }

  /**
   * Returns false if the matrix is singular or not finite. The diagonal is stored inverted.
   * A diagonal entry of at least `safePivot` is taken as the pivot, however large the others.
   */
  factor(safePivot = Infinity): boolean {
    const { size, re, im, complex, first, last } = this;
    for (let k = 0; k < size; k++) {
      if (!this.choosePivot(k, safePivot)) return false;
      const row = k * size;
      let from = 0;
      let to = size - 1;
      while (re[row + from] === 0 && !(complex && im[row + from] !== 0)) from++;
      while (re[row + to] === 0 && !(complex && im[row + to] !== 0)) to--;
      first[k] = from;
      last[k] = to;
      if (complex) this.eliminateComplex(k);
      else this.eliminateReal(k);
    }
    return true;
  }

  private choosePivot(k: number, safePivot: number): boolean {
    const { size, re, im, complex } = this;
    let pivot = k;
    let largest = 0;
    for (let i = k; i < size; i++) {
      const magnitude = Math.abs(re[i * size + k]) + (complex ? Math.abs(im[i * size + k]) : 0);
      if (magnitude > largest) {
        largest = magnitude;
        pivot = i;
      }
      if (i === k && magnitude >= safePivot) break;
    }
    this.pivots[k] = pivot;
    for (let j = 0; pivot !== k && j < size; j++) {
      swap(re, k * size + j, pivot * size + j);
      if (complex) swap(im, k * size + j, pivot * size + j);
    }
    return largest > 0 && largest < Infinity;
  }

  private eliminateReal(k: number): void {
    const { size, re } = this;
    const top = k * size;
    const to = this.last[k];
    const inverse = 1 / re[top + k];
    re[top + k] = inverse;
    for (let row = top + size; row < re.length; row += size) {
      if (re[row + k] === 0) continue;
      const factor = re[row + k] * inverse;
      re[row + k] = factor;
      for (let j = k + 1; j <= to; j++) re[row + j] -= factor * re[top + j];
    }
  }

  private eliminateComplex(k: number): void {
    const { size, re, im } = this;
    const top = k * size;
    const to = this.last[k];
    const norm = 1 / (re[top + k] * re[top + k] + im[top + k] * im[top + k]);
    const inverseRe = re[top + k] * norm;
    const inverseIm = -im[top + k] * norm;
    re[top + k] = inverseRe;
    im[top + k] = inverseIm;
    for (let row = top + size; row < re.length; row += size) {
      if (re[row + k] === 0 && im[row + k] === 0) continue;
      const factorRe = re[row + k] * inverseRe - im[row + k] * inverseIm;
      const factorIm = re[row + k] * inverseIm + im[row + k] * inverseRe;
      re[row + k] = factorRe;
      im[row + k] = factorIm;
      for (let j = k + 1; j <= to; j++) {
        const a = re[top + j];
        const b = im[top + j];
        re[row + j] -= factorRe * a - factorIm * b;
        im[row + j] -= factorRe * b + factorIm * a;
      }
    }
  }

  /** Solves a real system in place. The right-hand side starts at x[at]. */
  solve(x: Float64Array, at = 0): void {
    const { size, re, pivots, first, last } = this;
    for (let i = 0; i < size; i++) {
      let sum = x[at + pivots[i]];
      x[at + pivots[i]] = x[at + i];
      for (let j = first[i]; j < i; j++) sum -= re[i * size + j] * x[at + j];
      x[at + i] = sum;
    }
    for (let i = size - 1; i >= 0; i--) {
      let sum = x[at + i];
      for (let j = last[i]; j > i; j--) sum -= re[i * size + j] * x[at + j];
      x[at + i] = sum * re[i * size + i];
    }
  }

  /** Solves a complex system in place. The real parts start at x[at], and the imaginary parts follow them. */
  solveComplex(x: Float64Array, at = 0): void {
    const { size, re, im, pivots, first, last } = this;
    const imAt = at + size;
    for (let i = 0; i < size; i++) {
      const pivot = pivots[i];
      let sumRe = x[at + pivot];
      let sumIm = x[imAt + pivot];
      x[at + pivot] = x[at + i];
      x[imAt + pivot] = x[imAt + i];
      for (let j = first[i]; j < i; j++) {
        sumRe -= re[i * size + j] * x[at + j] - im[i * size + j] * x[imAt + j];
        sumIm -= re[i * size + j] * x[imAt + j] + im[i * size + j] * x[at + j];
      }
      x[at + i] = sumRe;
      x[imAt + i] = sumIm;
    }
    for (let i = size - 1; i >= 0; i--) {
      let sumRe = x[at + i];
      let sumIm = x[imAt + i];
      for (let j = last[i]; j > i; j--) {
        sumRe -= re[i * size + j] * x[at + j] - im[i * size + j] * x[imAt + j];
        sumIm -= re[i * size + j] * x[imAt + j] + im[i * size + j] * x[at + j];
      }
      x[at + i] = sumRe * re[i * size + i] - sumIm * im[i * size + i];
      x[imAt + i] = sumRe * im[i * size + i] + sumIm * re[i * size + i];
    }
  }
}

function swap(values: Float64Array, a: number, b: number): void {
  const kept = values[a];
  values[a] = values[b];
  values[b] = kept;
}
