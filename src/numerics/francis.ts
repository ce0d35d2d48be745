/**
 * Eigenvalues of a real matrix by Francis' double-shift QR iteration. ml-matrix has one too, but it never
 * returns for matrices as plain as [[0, −1, 0], [1, 0, 1], [0, −1, 0]].
 */

export type Complex = readonly [re: number, im: number];

/** After this many steps without a split, the usual shifts are taken to be in a cycle. */
const PATIENCE = 10;

class Iteration {
  private readonly vector: Float64Array;
  /** The rows and columns from `low` to `high` are the part that is being worked on. */
  private low = 0;
  private high: number;

  constructor(
    private readonly a: Float64Array,
    private readonly size: number,
  ) {
    this.vector = new Float64Array(size);
    this.high = size - 1;
  }

  private at(row: number, column: number): number {
    return this.a[row * this.size + column];
  }

  /** A similarity by the reflection, in `length` rows from `first` on, that turns `vector` into a multiple of e₁. */
  private reflect(first: number, length: number): void {
    const { size, vector: v, low, high } = this;
    const norm = Math.hypot(...v.subarray(0, length));
    if (norm === 0) return;
    for (let k = 0; k < length; k++) v[k] /= norm;
    v[0] += v[0] < 0 ? -1 : 1;
    const left = Math.max(low, first - 1);
    this.apply(length, first * size + left, size, high + 1 - left, 1);
    this.apply(length, low * size + first, 1, Math.min(high, first + length) + 1 - low, size);
  }

  /** Reflects `count` lines that lie `apart`. The first starts at `from`, and has its entries `stride` apart. */
  private apply(length: number, from: number, stride: number, count: number, apart: number): void {
    const { a, vector: v } = this;
    const [v0, v1, v2, scale] = [v[0], v[1], v[2], Math.abs(v[0])];
    for (let start = from, line = 0; line < count; line++, start += apart) {
      // Every reflection of a QR step has this length.
      if (length === 3) {
        const dot = (v0 * a[start] + v1 * a[start + stride] + v2 * a[start + 2 * stride]) / scale;
        a[start] -= dot * v0;
        a[start + stride] -= dot * v1;
        a[start + 2 * stride] -= dot * v2;
        continue;
      }
      let dot = 0;
      for (let k = 0; k < length; k++) dot += v[k] * a[start + k * stride];
      dot /= scale;
      for (let k = 0; k < length; k++) a[start + k * stride] -= dot * v[k];
    }
  }

  /** Restores Hessenberg form, where no entry lies more than `depth` rows below the diagonal. */
  private toHessenberg(depth: number): void {
    for (let column = this.low; column < this.high - 1; column++) {
      const length = Math.min(depth, this.high - column);
      for (let k = 0; k < length; k++) this.vector[k] = this.at(column + 1 + k, column);
      this.reflect(column + 1, length);
      for (let k = 1; k < length; k++) this.a[(column + 1 + k) * this.size + column] = 0;
    }
  }

  /** The eigenvalues of the last two rows and columns. */
  private corner(): [Complex, Complex] {
    const { high } = this;
    const last = this.at(high, high);
    const half = (this.at(high - 1, high - 1) - last) / 2;
    const product = this.at(high - 1, high) * this.at(high, high - 1);
    const discriminant = half * half + product;
    const root = Math.sqrt(Math.abs(discriminant));
    const far = half < 0 ? half - root : half + root;
    const pair = (re: number, im: number): Complex => [last + re, im];
    return discriminant < 0 ? [pair(half, root), pair(half, -root)] : [pair(far, 0), pair(far && -product / far, 0)];
  }

  /** One QR step with two shifts: the first column of (A − σ₁)(A − σ₂) starts a bulge, which is chased out. */
  private step([[re1, im1], [re2, im2]]: [Complex, Complex]): void {
    const { low, vector } = this;
    const [top, below] = [this.at(low, low), this.at(low + 1, low)];
    vector[0] = (top - re1) * (top - re2) - im1 * im2 + this.at(low, low + 1) * below;
    vector[1] = below * (top - re1 + (this.at(low + 1, low + 1) - re2));
    vector[2] = below * this.at(low + 2, low + 1);
    this.reflect(low, 3);
    this.toHessenberg(3);
  }

  /** Shifts near the corner that differ each time, to break a cycle. */
  private oddShifts(count: number): [Complex, Complex] {
    const { high } = this;
    const reach = Math.abs(this.at(high, high - 1)) + Math.abs(this.at(high - 1, high - 2));
    const [re, im] = [this.at(high, high) + reach * Math.cos(count), reach * Math.sin(count)];
    return [
      [re, im],
      [re, -im],
    ];
  }

  /** The last row whose entry below the diagonal is negligible. The bar rises with `count`, so the iteration ends. */
  private split(count: number): number {
    const floor = count < 3 * PATIENCE ? 0 : 2 ** Math.max(0, count / PATIENCE - 10);
    let row = this.high;
    for (; row > 0; row--) {
      const beside = Math.abs(this.at(row, row)) + Math.abs(this.at(row - 1, row - 1));
      if (!(Math.abs(this.at(row, row - 1)) > Number.EPSILON * Math.max(beside, floor))) break;
    }
    if (row > 0) this.a[row * this.size + row - 1] = 0;
    return row;
  }

  run(): Complex[] {
    const found: Complex[] = [];
    this.toHessenberg(this.size);
    for (let count = 1; this.high >= 0; count++) {
      this.low = this.split(count);
      if (this.high - this.low >= 2) {
        this.step(count % PATIENCE === 0 ? this.oddShifts(count) : this.corner());
        continue;
      }
      found.push(...(this.low === this.high ? [[this.at(this.low, this.low), 0] as const] : this.corner()));
      this.high = this.low - 1;
      count = 0;
    }
    return found;
  }
}

/** For a matrix whose largest entry is near 1. It is overwritten. Complex pairs are exactly conjugate. */
export function francisEigenvalues(matrix: Float64Array, size: number): Complex[] {
  return new Iteration(matrix, size).run();
}
