import { type Complex, indices } from "../../numerics/eigenvalues.js";
import { LU } from "../../numerics/lu.js";
import { factorise } from "../linear.js";

/** A contour that needs a shorter step than this in ln s runs into a zero. */
const LEAST_STEP = 1e-11;

/**
 * Follows the argument of det M, M = diag(s^αᵢ) − J, along paths in z = ln s. A step that changes the diagonal by
 * Δ multiplies det M by det(I + M⁻¹Δ). With ‖M⁻¹Δ‖ ≤ ½ in Frobenius' norm the argument of that is within ¼ of
 * Im tr(M⁻¹Δ), so no turn can be missed.
 */
class Winding {
  private readonly lu: LU;
  private readonly column: Float64Array;
  /** Entry i is (M⁻¹)ᵢᵢ·s^αᵢ. */
  private diagonal: Complex[] = [];
  /** The norm of M⁻¹·diag(αᵢ·s^αᵢ). */
  private speed = 0;
  /** arg det M, up to a multiple of π. */
  private phase = 0;
  private stepsLeft: number;

  constructor(
    private readonly matrix: Float64Array,
    private readonly orders: readonly number[],
  ) {
    this.lu = new LU(orders.length, true);
    this.column = new Float64Array(2 * orders.length);
    this.stepsLeft = Math.max(4000, Math.min(1e5, 2e9 / orders.length ** 3));
  }

  /** Rows are divided by |s^αᵢ| where that is large, which leaves the argument alone and prevents overflow. */
  private visit(x: number, y: number): boolean {
    const { lu, matrix, orders, column } = this;
    const n = orders.length;
    lu.im.fill(0);
    const powers = orders.map((order, i): Complex => {
      const shrink = Math.exp(-Math.max(0, order * x));
      const size = Math.exp(Math.min(0, order * x));
      for (let j = 0; j < n; j++) lu.re[i * n + j] = -shrink * matrix[i * n + j];
      lu.re[i * n + i] += size * Math.cos(order * y);
      lu.im[i * n + i] = size * Math.sin(order * y);
      return [size * Math.cos(order * y), size * Math.sin(order * y)];
    });
    if (!lu.factor()) return false;
    let squares = 0;
    this.diagonal = powers.map(([re, im], i) => {
      column.fill(0);
      [column[i], column[n + i]] = [re, im];
      lu.solveComplex(column);
      for (let k = 0; k < column.length; k++) squares += (orders[i] * column[k]) ** 2;
      return [column[i], column[n + i]];
    });
    this.speed = Math.sqrt(squares);
    // The pivots are stored inverted.
    this.phase = indices(n).reduce((sum, i) => sum - Math.atan2(lu.im[i * n + i], lu.re[i * n + i]), 0);
    return Number.isFinite(squares);
  }

  /** Im tr(M⁻¹Δ) for the step dz. */
  private predict(dx: number, dy: number): number {
    return this.orders.reduce((sum, order, i) => {
      const growth = Math.exp(order * dx);
      const [re, im] = this.diagonal[i];
      return sum + re * growth * Math.sin(order * dy) + im * (growth * Math.cos(order * dy) - 1);
    }, 0);
  }

  /** The change of the argument along a straight path; NaN where the path meets a zero. */
  along([x0, y0]: Complex, [x1, y1]: Complex): number {
    const length = Math.hypot(x1 - x0, y1 - y0);
    const [ux, uy] = [(x1 - x0) / length, (y1 - y0) / length];
    const highest = Math.max(...this.orders);
    let turned = 0;
    if (!this.visit(x0, y0)) return NaN;
    for (let done = 0; done < length; ) {
      // |e^(α·dz) − 1| ≤ (α/highest)·(e^(highest·|dz|) − 1), as the exponential is convex.
      const allowed = Math.log1p(highest / (2 * this.speed + 1e-3)) / highest;
      if (allowed < LEAST_STEP || this.stepsLeft-- < 0) return NaN;
      const step = Math.min(allowed, length - done);
      const [expected, before] = [this.predict(step * ux, step * uy), this.phase];
      done = step < allowed ? length : done + step;
      if (!this.visit(x0 + done * ux, y0 + done * uy)) return NaN;
      const change = this.phase - before;
      turned += change + Math.PI * Math.round((expected - change) / Math.PI);
    }
    return turned;
  }
}

/** The largest row sum of |A⁻¹|. */
function inverseNorm(matrix: Float64Array, size: number): number {
  const lu = factorise(matrix, size);
  if (!lu) return Infinity;
  const sums = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    const column = new Float64Array(size).with(j, 1);
    lu.solve(column);
    for (let i = 0; i < size; i++) sums[i] += Math.abs(column[i]);
  }
  return Math.max(...sums);
}

/**
 * The number of zeros of det(diag(s^αᵢ) − J) with |arg s| < `angle`, by the argument principle; NaN if one lies
 * on the edge. No zero has all |s^αᵢ| above ‖J‖, or all below 1/‖J⁻¹‖. For a `singular` J, those with all |s^αᵢ|
 * below 10⁻⁹·‖J‖ count as s = 0 and are left out.
 */
export function countZeros(matrix: Float64Array, orders: readonly number[], angle: number, singular: boolean): number {
  const n = orders.length;
  const rowSum = (i: number): number => matrix.subarray(i * n, (i + 1) * n).reduce((sum, a) => sum + Math.abs(a), 0);
  const norm = Math.max(...indices(n).map(rowSum));
  const least = singular ? 1e-9 * norm : 0.5 / inverseNorm(matrix, n);
  const inner = Math.min(...orders.map((order) => Math.log(least) / order));
  const outer = Math.max(...orders.map((order) => Math.log(2 * norm) / order));
  const winding = new Winding(matrix, orders);
  // The lower half of the contour mirrors the upper.
  const turned =
    winding.along([outer, 0], [outer, angle]) +
    winding.along([outer, angle], [inner, angle]) +
    winding.along([inner, angle], [inner, 0]);
  return Number.isFinite(inner + outer) ? Math.round(turned / Math.PI) + 0 : NaN;
}
