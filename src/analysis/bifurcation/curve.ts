import { LU } from "../../numerics/lu.js";
import { judgeWithMargins, type Linearisation } from "../stability/verdict.js";
import type { Verdict } from "../types.js";
import type { Family, Slice } from "./family.js";
import type { Range } from "./types.js";

/** All states and then the parameter, or a direction in those. */
export type Vector = Float64Array;

/** A point of a branch. */
export interface Node {
  readonly u: Vector;
  readonly tangent: Vector;
  /** Unset where f has no derivative. */
  readonly verdict: Verdict | undefined;
  readonly margins?: readonly number[];
  readonly nearest?: readonly number[];
}

const NEWTON_STEPS = 10;

export const valueAt = (u: Vector): number => u[u.length - 1];
export const statesAt = (u: Vector): Float64Array => u.subarray(0, -1);
export const moved = (u: Vector, length: number, direction: Vector): Vector =>
  u.map((entry, i) => entry + length * direction[i]);
export const difference = (a: Vector, b: Vector): Vector => moved(a, -1, b);
export const between = (a: Vector, b: Vector, share: number): Vector => moved(a, share, difference(b, a));

/** Lengths and angles near one point, with each entry in a unit of its own. */
export class Metric {
  constructor(readonly units: Vector) {}

  dot(a: Vector, b: Vector): number {
    let sum = 0;
    for (let i = 0; i < a.length; i++) sum += (a[i] / this.units[i]) * (b[i] / this.units[i]);
    return sum;
  }

  distance(a: Vector, b: Vector): number {
    const gap = difference(a, b);
    return Math.sqrt(this.dot(gap, gap));
  }

  normalised(direction: Vector): Vector {
    const length = Math.sqrt(this.dot(direction, direction));
    return direction.map((entry) => entry / length);
  }

  cosine(a: Vector, b: Vector): number {
    return this.dot(a, b) / Math.sqrt(this.dot(a, a) * this.dot(b, b));
  }
}

/** The curves f(x, p) = 0 of a family, with the corrector of pseudo-arclength continuation. */
export class Curve {
  /** The direction of the parameter. */
  readonly axis: Vector;
  private readonly free: readonly number[];
  /** The entries of a vector that are unknowns. */
  private readonly unknowns: readonly number[];
  private readonly lu: LU;
  /** What each equation was multiplied by. 0 for a state that is held at 0. */
  private readonly rowScales: Float64Array;

  /** A state is measured against its own size, down to its entry in `floors`, and the parameter down to `least`. */
  constructor(
    readonly family: Family,
    readonly range: Required<Range>,
    private readonly floors: Float64Array,
    private readonly least: number,
  ) {
    this.free = family.layout.balance.free;
    this.unknowns = [...this.free, floors.length];
    this.axis = new Float64Array(floors.length + 1).with(-1, 1);
    this.lu = new LU(this.unknowns.length);
    this.rowScales = new Float64Array(this.free.length);
  }

  /** The parameter's unit is a tenth of its range, and less near 0. */
  metricAt(u: Vector): Metric {
    const { from, to, log } = this.range;
    const [size, width] = [Math.abs(valueAt(u)), to - from];
    const near = from * to > 0 ? size : Math.max(size, this.least);
    const unit = log ? size * Math.min(1, Math.log(to / from) / 10) : Math.min(width / 10, near);
    return new Metric(u.map((entry, i) => (i < this.floors.length ? Math.max(Math.abs(entry), this.floors[i]) : unit)));
  }

  isFeasible(u: Vector): boolean {
    return this.family.nonNegative.every((i) => u[i] >= -1e-12 * this.floors[i]);
  }

  /** ∂residual/∂p, by a difference. The slice's balance holds the residual at `u`. */
  private slopes({ balance }: Slice, u: Vector, { units }: Metric): Float64Array | undefined {
    const value = valueAt(u);
    const size = Math.max(1e-7 * valueAt(units), 1e-9 * Math.abs(value));
    const other = value + (value + size > this.range.to ? -size : size);
    const near = this.family.at(other)?.balance;
    near?.evaluate(statesAt(u));
    return near?.residual.map((entry, k) => (entry - balance.residual[k]) / (other - value));
  }

  /**
   * Factors [∂f/∂x, ∂f/∂p; normal] in the metric's units. States that are absent, and stay so, are held at exactly 0:
   * that keeps the matrix regular where another branch leaves theirs.
   */
  private factor(
    slice: Slice,
    u: Vector,
    slopes: Float64Array | undefined,
    normal: Vector,
    { units }: Metric,
  ): boolean {
    const { free, unknowns, lu, rowScales } = this;
    const { residual } = slice.balance;
    const m = free.length;
    if (!slopes) return false;
    const matrix = slice.balance.matrix(statesAt(u));
    const held = free.map((i, k) => u[i] === 0 && residual[k] === 0 && slopes[k] === 0);
    const isFed = (k: number): boolean => held.some((isHeld, c) => !isHeld && Math.abs(matrix[k * m + c]) > 0);
    const nextFed = (): number => held.findIndex((isHeld, k) => isHeld && isFed(k));
    for (let k = nextFed(); k >= 0; k = nextFed()) held[k] = false;
    for (let k = 0; k <= m; k++) {
      const row = lu.re.subarray(k * (m + 1), (k + 1) * (m + 1));
      let size = 0;
      for (let c = 0; c <= m; c++) {
        const unit = units[unknowns[c]];
        if (held[k] || held[c]) row[c] = Number(c === k);
        else row[c] = k === m ? normal[unknowns[c]] / unit : unit * (c < m ? matrix[k * m + c] : slopes[k]);
        size += Math.abs(row[c]);
      }
      for (let c = 0; c <= m; c++) row[c] /= size;
      if (k < m) rowScales[k] = held[k] ? 0 : 1 / size;
    }
    return lu.factor();
  }

  private solve(rightSide: Float64Array, { units }: Metric): Vector {
    this.lu.solve(rightSide);
    const result = new Float64Array(units.length);
    for (const [k, i] of this.unknowns.entries()) result[i] = rightSide[k] * units[i];
    return result;
  }

  /** Newton's method from `guess`, within the plane through it that is normal to `normal`. */
  correct(guess: Vector, normal: Vector, metric: Metric): Vector | undefined {
    let u = guess;
    let slopes: Float64Array | undefined;
    for (let count = 0, last = 1; count < NEWTON_STEPS; count++) {
      const slice = this.family.at(valueAt(u));
      if (!slice) return undefined;
      if (slice.balance.holds(statesAt(u))) return u;
      // Each value of the parameter has to be bound, so the first slopes serve the second step too.
      if (count !== 1) slopes = this.slopes(slice, u, metric);
      if (!this.factor(slice, u, slopes, normal, metric)) return undefined;
      const rightSide = new Float64Array(this.unknowns.length);
      for (const [k, scale] of this.rowScales.entries()) rightSide[k] = -scale * slice.balance.residual[k];
      const step = this.solve(rightSide, metric);
      if (normal === this.axis) step[step.length - 1] = 0;
      const length = Math.sqrt(metric.dot(step, step));
      // A state that is 0 but for rounding becomes 0, so that it can be held there.
      u = moved(u, 1, step).map((entry, i) => (Math.abs(entry) < 1e-15 * this.floors[i] ? 0 : entry));
      if (length < 1e-11) return u;
      if (!(length < last)) return undefined;
      last = length;
    }
    return undefined;
  }

  /** The tangent that points the way of `along`. There is none at a branch point. */
  tangent(u: Vector, along: Vector, metric: Metric): Vector | undefined {
    const slice = this.family.at(valueAt(u));
    slice?.balance.evaluate(statesAt(u));
    if (!slice || !this.factor(slice, u, this.slopes(slice, u, metric), along, metric)) return undefined;
    const tangent = metric.normalised(this.solve(new Float64Array(this.unknowns.length).with(-1, 1), metric));
    return tangent.every(Number.isFinite) ? tangent : undefined;
  }

  /** See `Family.linearAt`. */
  linearAt(u: Vector, fixed?: boolean): Linearisation | undefined {
    const slice = this.family.at(valueAt(u));
    return slice && this.family.linearAt(slice, statesAt(u), fixed);
  }

  nodeAt(u: Vector, tangent: Vector): Node {
    const system = this.linearAt(u);
    return { u, tangent, verdict: undefined, ...(system && judgeWithMargins(system)) };
  }

  /** False where f has no value once states that have all but vanished are 0, as with x·y/(x + y). */
  isDefined(u: Vector): boolean {
    const balance = this.family.at(valueAt(u))?.balance;
    balance?.evaluate(statesAt(u).map((entry, i) => (Math.abs(entry) < 1e-9 * this.floors[i] ? 0 : entry)));
    return balance?.residual.every(Number.isFinite) ?? false;
  }

  /** The point of a branch that lies beside `guess`, for a branch that runs roughly `along`. */
  nodeNear(guess: Vector, along: Vector, metric: Metric): Node | undefined {
    const u = this.correct(guess, along, metric);
    return u && this.nodeAt(u, this.tangent(u, along, metric) ?? along);
  }

  /** Whether the equilibrium `u` lies on the arc between two neighbours on a branch. */
  liesOn(u: Vector, a: Vector, b: Vector, metric: Metric): boolean {
    const chord = difference(b, a);
    const squared = metric.dot(chord, chord);
    const share = metric.dot(difference(u, a), chord) / squared;
    if (!(share >= -1e-6 && share <= 1 + 1e-6)) return false;
    const foot = between(a, b, share);
    const gap = metric.distance(u, foot);
    if (gap < 1e-6 || gap > 0.2 * Math.sqrt(squared)) return gap < 1e-6;
    const found = this.correct(foot, chord, metric);
    return found !== undefined && metric.distance(u, found) < 1e-6;
  }
}
