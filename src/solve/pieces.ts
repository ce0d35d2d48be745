import type { Interpolant, Nodes } from "../methods/method.js";
import { basisOf, type LagrangeBasis } from "../numerics/lagrange.js";

/** A jump is a piece that has all its nodes but the last at its start. A straight piece needs no such care. */
export function isJump(t: Float64Array, first: number, degree: number): boolean {
  return degree > 1 && t[first + degree - 1] === t[first];
}

/** Reads nodes as a piecewise polynomial. Piece p runs from row p·degree to row (p + 1)·degree. */
export class Pieces {
  readonly degree: number;
  /** The rows from one step to the next. */
  readonly stride: number;
  /** For each state, a size that is lost in the method's errors. */
  readonly resolution: Float64Array;
  private readonly basis: LagrangeBasis;
  private readonly weights: Float64Array;

  constructor(
    private readonly interpolant: Interpolant,
    private readonly states: number,
    private readonly rtol: number,
  ) {
    this.resolution = new Float64Array(states);
    this.degree = interpolant.nodes.length - 1;
    this.stride = interpolant.innerSteps ? 1 : this.degree;
    this.basis = basisOf(interpolant.nodes);
    this.weights = new Float64Array(interpolant.nodes.length);
  }

  /** The first row of the first piece that reaches `time`. */
  find({ t, rows }: Nodes, time: number): number {
    let low = 0;
    for (let high = (rows - 1) / this.degree - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (t[(middle + 1) * this.degree] < time) low = middle + 1;
      else high = middle;
    }
    return low * this.degree;
  }

  /** Writes the states at `time`, within the piece that starts at row `first`, from out[at] on. */
  evaluate({ t, y }: Nodes, first: number, time: number, out: Float64Array, at: number): void {
    const { degree, states, weights } = this;
    // At a step the value is copied, so that it is the very number that the method computed.
    let hit = time === t[first] ? 0 : degree;
    while (this.interpolant.innerSteps && hit > 0 && time !== t[first + hit]) hit--;
    const atNode = time === t[first + hit];
    if (!atNode) hit = 0;
    if (atNode || isJump(t, first, degree)) {
      for (let i = 0; i < states; i++) out[at + i] = y[(first + hit) * states + i];
      return;
    }
    this.basis.evaluate((time - t[first]) / (t[first + degree] - t[first]), weights);
    for (let i = 0; i < states; i++) {
      const start = y[first * states + i];
      let change = 0;
      for (let j = 1; j <= degree; j++) change += weights[j] * (y[(first + j) * states + i] - start);
      const value = start + change;
      out[at + i] = value < 0 && start >= 0 && this.onlyDips(y, first, i, value) ? 0 : value;
    }
  }

  /** Whether a value is below zero by less than the error of a piece that has no node there. */
  private onlyDips(y: Float64Array, first: number, i: number, value: number): boolean {
    let largest = 0;
    let zeros = 0;
    for (let row = first; row <= first + this.degree; row++) {
      const node = y[row * this.states + i];
      if (node < 0) return false;
      largest = Math.max(largest, node);
      if (node === 0) zeros++;
    }
    return -value <= 10 * this.rtol * largest + 1e-280 || zeros > 1 || -value <= this.resolution[i];
  }
}
