import { dot } from "../numerics/statistics.js";

/** A symmetric, positive definite matrix. */
export interface Operator {
  readonly diagonal: Float64Array;
  apply(x: Float64Array, out: Float64Array): void;
}

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

const MOST_ROUNDS = 40;
const MOST_CONJUGATE_STEPS = 60;
/** Work stops once a step gains less than this share of what has been gained. */
const ENOUGH = 1e-5;

/**
 * Minimises g·x + x·Bx/2 in a box around 0, as Moré and Toraldo's GPCG does: a projected gradient step picks the
 * bounds that hold, and conjugate gradients work on the rest. Returns x, and by how much the quadratic has fallen.
 */
export function minimiseInBox(
  matrix: Operator,
  g: Float64Array,
  { lower, upper }: Box,
): { step: Float64Array; gain: number } {
  const n = g.length;
  const [x, free, move, residual, direction, product] = Array.from({ length: 6 }, () => new Float64Array(n));
  const slope = g.slice();
  let gain = 0;

  /** Sets `move` by conjugate gradients on the free entries, with the diagonal as preconditioner. */
  const descend = (steps: number): void => {
    for (let i = 0; i < n; i++) {
      const isHeld = (x[i] <= lower[i] && slope[i] >= 0) || (x[i] >= upper[i] && slope[i] <= 0);
      free[i] = isHeld ? 0 : 1 / matrix.diagonal[i];
      residual[i] = -slope[i];
      move[i] = direction[i] = 0;
    }
    for (let k = 0, last = Infinity, total = 0; k < steps; k++) {
      let norm = 0;
      for (let i = 0; i < n; i++) norm += free[i] * residual[i] * residual[i];
      for (let i = 0; i < n; i++) direction[i] = free[i] * residual[i] + (norm / last) * direction[i];
      matrix.apply(direction, product);
      const length = norm / dot(direction, product);
      if (!(length > 0 && length < Infinity)) return;
      for (let i = 0; i < n; i++) {
        move[i] += length * direction[i];
        residual[i] -= length * product[i];
      }
      total += length * norm;
      if (length * norm < ENOUGH ** 2 * total) return;
      last = norm;
    }
  };

  /** Goes along the projection of `move`, as far as that gains. */
  const advance = (): void => {
    for (let length = 1; length > 1e-9; length /= 4) {
      for (let i = 0; i < n; i++) direction[i] = Math.min(upper[i], Math.max(lower[i], x[i] + length * move[i])) - x[i];
      matrix.apply(direction, product);
      const linear = -dot(slope, direction);
      const gained = linear - dot(direction, product) / 2;
      if (!(linear >= 0 && gained >= 0.1 * linear)) continue;
      for (let i = 0; i < n; i++) {
        x[i] = Math.min(upper[i], Math.max(lower[i], x[i] + length * move[i]));
        slope[i] += product[i];
      }
      gain += gained;
      return;
    }
  };

  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = gain;
    for (const steps of [1, MOST_CONJUGATE_STEPS]) {
      descend(steps);
      advance();
    }
    if (gain - before <= ENOUGH * gain) break;
  }
  return { step: x, gain };
}
