import { bernsteinRows } from "../../numerics/bernstein.js";
import { LagrangeBasis } from "../../numerics/lagrange.js";
import type { Maxima } from "./maxima.js";

/** A piece is halved at most this often to tell its turning points apart. */
const DEPTH = 26;
const MOST_ITERATIONS = 52;

/** The greatest value of `sign` times a function so far, and the first time that it was reached. */
class Peak {
  value = -Infinity;
  time = Number.NaN;

  constructor(readonly sign: 1 | -1) {}

  offer(value: number, time: number): void {
    if (this.sign * value <= this.value) return;
    this.value = this.sign * value;
    this.time = time;
  }
}

/**
 * The extremes and the integral of a piecewise polynomial, exact but for rounding. In Bernstein form a piece stays
 * within the range of its coefficients and turns no more often than they do, so most pieces need no search.
 */
export class CurveSummary {
  /** The caller puts a piece's values at its nodes here. */
  readonly values: Float64Array;
  integral = 0;
  private readonly highest = new Peak(1);
  private readonly lowest = new Peak(-1);
  private readonly degree: number;
  private readonly basis: LagrangeBasis;
  private readonly toBernstein: Float64Array;
  /** Coefficients, less values[0], for each level of halving. */
  private readonly levels: Float64Array[];
  private readonly scratch: Float64Array;
  private start = 0;
  private width = 0;
  private after = -Infinity;

  /** `maxima` is shown every turning point. */
  constructor(
    private readonly nodes: readonly number[],
    readonly maxima: Maxima | undefined,
  ) {
    this.degree = nodes.length - 1;
    this.basis = new LagrangeBasis(nodes);
    this.values = new Float64Array(nodes.length);
    this.scratch = new Float64Array(nodes.length);
    this.toBernstein = Float64Array.from(bernsteinRows(nodes).flat());
    this.levels = Array.from({ length: DEPTH + 1 }, () => new Float64Array(nodes.length));
  }

  get max(): number {
    return this.highest.value;
  }

  get min(): number {
    return -this.lowest.value;
  }

  get argmax(): number {
    return this.highest.time;
  }

  get argmin(): number {
    return this.lowest.time;
  }

  /** Starts afresh. Times before `after` do not count. */
  reset(after: number): void {
    this.after = after;
    this.integral = 0;
    this.highest.value = -Infinity;
    this.lowest.value = -Infinity;
  }

  /** Takes in the polynomial through `values`. Pieces come in order of time. */
  add(from: number, end: number): void {
    const { degree, values, toBernstein } = this;
    const start = Math.max(from, this.after);
    if (start > from) {
      this.maxima?.noteSize(values[0]);
      if (end <= start) return;
      const cut = (start - from) / (end - from);
      values.set(this.nodes.map((node) => this.valueAt(cut + node * (1 - cut))));
    }
    const coefficients = this.levels[0];
    let sum = 0;
    for (let i = 0; i <= degree; i++) {
      let coefficient = 0;
      for (let j = 1; j <= degree; j++) coefficient += toBernstein[j * (degree + 1) + i] * (values[j] - values[0]);
      coefficients[i] = coefficient;
      sum += coefficient;
    }
    this.start = start;
    this.width = end - start;
    this.integral += this.width * (values[0] + sum / (degree + 1));
    this.offer(values[0], start);
    this.search(0, 0, 1);
    this.offer(values[degree], end);
  }

  /** Takes in `values` as they are, where no polynomial follows them, as at a jump. */
  addRough(start: number, end: number): void {
    const { degree, values, nodes } = this;
    if (end < this.after) return;
    for (let j = 0; j <= degree; j++) {
      if (start >= this.after || j === degree) {
        this.offer(values[j], j === degree ? end : start + nodes[j] * (end - start));
      }
      if (j > 0) this.integral += ((end - start) * (nodes[j] - nodes[j - 1]) * (values[j] + values[j - 1])) / 2;
    }
  }

  private offer(value: number, time: number): void {
    this.highest.offer(value, time);
    this.lowest.offer(value, time);
    this.maxima?.offer(value, time);
  }

  /** Offers the turning points between the shares `from` and `to` of the piece. */
  private search(level: number, from: number, to: number): void {
    const coefficients = this.levels[level];
    let turns = 0;
    let direction = 0;
    let mayBeat = this.maxima !== undefined;
    for (let i = 1; i <= this.degree; i++) {
      const value = this.values[0] + coefficients[i];
      mayBeat ||= value > this.max || value < this.min;
      const next = Math.sign(coefficients[i] - coefficients[i - 1]);
      if (next * direction < 0) turns++;
      direction = next || direction;
    }
    if (turns === 0 || !mayBeat) return;
    if (turns === 1) this.offerShare(from + (to - from) * this.turningPoint(coefficients, direction));
    else this.halve(level, from, to);
  }

  /** Searches each half, by de Casteljau's subdivision. */
  private halve(level: number, from: number, to: number): void {
    const { degree } = this;
    const middle = (from + to) / 2;
    if (level === DEPTH) {
      this.offerShare(middle);
      return;
    }
    const right = this.levels[level];
    const left = this.levels[level + 1];
    for (let k = 0; k <= degree; k++) {
      left[k] = right[0];
      for (let i = 0; i < degree - k; i++) right[i] = (right[i] + right[i + 1]) / 2;
    }
    this.search(level + 1, from, middle);
    this.offerShare(middle);
    left.set(right);
    this.search(level + 1, middle, to);
  }

  /** The one zero of the slope, which ends with the sign `last`. Newton's method finds it, within a bracket. */
  private turningPoint(coefficients: Float64Array, last: number): number {
    const { degree, scratch } = this;
    let [low, x, high] = [0, 0.5, 1];
    for (let k = 0; k < MOST_ITERATIONS; k++) {
      // De Casteljau's last two points give the slope, and their difference its derivative.
      for (let i = 0; i < degree; i++) scratch[i] = coefficients[i + 1] - coefficients[i];
      for (let n = degree - 1; n > 1; n--) {
        for (let i = 0; i < n; i++) scratch[i] += x * (scratch[i + 1] - scratch[i]);
      }
      const bend = scratch[1] - scratch[0];
      const slope = scratch[0] + x * bend;
      const step = slope / ((degree - 1) * bend);
      if (slope === 0 || Math.abs(step) <= 4 * Number.EPSILON) break;
      if (last * slope > 0) high = x;
      else low = x;
      x = x - step > low && x - step < high ? x - step : (low + high) / 2;
    }
    return x;
  }

  private offerShare(share: number): void {
    this.offer(this.valueAt(share), this.start + share * this.width);
  }

  private valueAt(share: number): number {
    const { values, scratch } = this;
    this.basis.evaluate(share, scratch);
    let change = 0;
    for (let j = 1; j <= this.degree; j++) change += scratch[j] * (values[j] - values[0]);
    return values[0] + change;
  }
}
