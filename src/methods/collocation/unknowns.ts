import type { Pattern } from "../../numerics/sparse/pattern.js";
import type { Kernel } from "../../problem/core/kernel.js";
import type { Problem } from "../../problem/problem.js";

/** A problem with no order above 1. The states come first, then the weights of slides, and then derivatives. */
export interface Unknowns {
  readonly orders: readonly number[];
  readonly kernels: ReadonlyMap<number, Kernel>;
  readonly initial: readonly number[];
  /** The state that each unknown is, or is a derivative of. */
  readonly owners: readonly number[];
  /** The unknown that is each one's derivative; −1 where that is its owner's f. */
  readonly next: readonly number[];
  /** The unknowns whose equation is a constraint, 0 = f. */
  readonly slidingWeights: readonly number[];
}

/** The unknown that a state's f drives: itself, or its highest derivative. */
export function topOf(next: readonly number[], state: number): number {
  return next[state] < 0 ? state : topOf(next, next[state]);
}

/** Writes D^(m+β) y = f as y′ = v₁, …, v′ₘ₋₁ = vₘ and D^β vₘ = f. */
export function reduceOrders(
  problem: Pick<Problem, "orders" | "kernels" | "initial" | "slopes">,
  weights: readonly number[],
): Unknowns {
  const orders = [...problem.orders];
  const initial = [...problem.initial, ...weights];
  // Once V8 has optimised `map`, it gives another kind of array, and the whole step would be compiled again for that.
  const slidingWeights = Array.from(weights, () => orders.push(0) - 1);
  const owners = [...orders.keys()];
  const next = Array.from(owners, () => -1);
  problem.slopes.forEach((slopes, owner) => {
    let last = owner;
    for (const slope of slopes) {
      orders.push(orders[last] - 1);
      orders[last] = 1;
      next[last] = owners.length;
      last = owners.length;
      owners.push(owner);
      initial.push(slope);
      next.push(-1);
    }
  });
  const kernels = new Map(Array.from(problem.kernels ?? [], ([state, kernel]) => [topOf(next, state), kernel]));
  return { orders, kernels, initial, owners, next, slidingWeights };
}

/** The pattern of the unknowns' Jacobian: the states' entries in their order, and then a 1 for each derivative. */
export function reducedPattern(pattern: Pattern, { owners, next }: Unknowns): Pattern {
  const size = owners.length;
  if (size === pattern.size) return pattern;
  const top = new Int32Array(pattern.size);
  const rows = new Int32Array(pattern.rows.length + size - pattern.size);
  const columns = new Int32Array(rows.length);
  columns.set(pattern.columns);
  for (let i = 0, k = pattern.rows.length; i < size; i++) {
    if (next[i] < 0) top[owners[i]] = i;
    else [rows[k], columns[k++]] = [i, next[i]];
  }
  rows.set(pattern.rows.map((row) => top[row]));
  return { size, rows, columns };
}
