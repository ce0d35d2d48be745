import { STAGES } from "../../kernels/backend.js";
import type { Jacobian } from "../../model/graph/jacobian.js";
import type { Evaluator } from "../../model/graph/tape.js";
import type { Problem } from "../../model/problem.js";

/** A problem with no order above 1. The model's states come first, and then their derivatives. */
export interface Chain {
  readonly orders: Float64Array;
  readonly initial: Float64Array;
  /** The model's state that each entry is, or is a derivative of. */
  readonly owners: readonly number[];
  readonly rhs: Evaluator;
  readonly jacobian: Jacobian;
}

/** Writes D^(m+β) y = f as y′ = v₁, …, v′ₘ₋₁ = vₘ and D^β vₘ = f. */
export function toChain(problem: Problem): Chain {
  const n = problem.states.length;
  const owners = problem.states.map((_, i) => i);
  if (problem.slopes.every((slopes) => slopes.length === 0)) {
    // Not a spread: its results differ in hidden class, and each new one costs a recompilation of the stepper.
    return { orders: problem.orders, initial: problem.initial, owners, rhs: problem.rhs, jacobian: problem.jacobian };
  }
  const orders = [...problem.orders];
  const initial = [...problem.initial];
  /** The entry that is each entry's derivative; −1 where that is the owner's f. */
  const next = owners.map(() => -1);
  problem.slopes.forEach((slopes, owner) => {
    let last = owner;
    for (const slope of slopes) {
      const remaining = orders[last] - 1;
      orders[last] = 1;
      next[last] = owners.length;
      last = owners.length;
      owners.push(owner);
      orders.push(remaining);
      initial.push(slope);
      next.push(-1);
    }
  });
  const size = owners.length;
  const [points, slopes] = [0, 1].map(() => new Float64Array(STAGES * n));
  const point = points.subarray(0, n);
  const inner = new Float64Array(n * n);
  return {
    orders: new Float64Array(orders),
    initial: new Float64Array(initial),
    owners,
    rhs(t, y, out, count) {
      for (let k = 0; k < count; k++) for (let i = 0; i < n; i++) points[k * n + i] = y[k * size + i];
      problem.rhs(t, points, slopes, count);
      for (let k = 0; k < count; k++) {
        for (let i = 0; i < size; i++)
          out[k * size + i] = next[i] < 0 ? slopes[k * n + owners[i]] : y[k * size + next[i]];
      }
    },
    jacobian(t, y, out) {
      for (let i = 0; i < n; i++) point[i] = y[i];
      problem.jacobian(t, point, inner);
      out.fill(0);
      for (let i = 0; i < size; i++) {
        if (next[i] >= 0) out[i * size + next[i]] = 1;
        else for (let j = 0; j < n; j++) out[i * size + j] = inner[owners[i] * n + j];
      }
    },
  };
}
