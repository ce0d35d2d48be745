import { largestMagnitude } from "../../numerics/eigenvalues.js";
import { seededRandom } from "../../numerics/random.js";
import type { Field } from "../field.js";
import { termsAt } from "../stability/slopes.js";
import { keyOf, powerOf } from "../stability/transfer.js";

/** Σ weights[i]·fᵢ = 0 everywhere. The weight of `state` is 1, and its equation follows from the others. */
export interface Total {
  readonly state: number;
  readonly weights: Float64Array;
}

/** f at scattered points that differ from `base` in the `free` states: a row for each of those, a column a point. */
function sampleRows(field: Field, free: readonly number[], base: Float64Array): Float64Array[] | undefined {
  const count = free.length + 4;
  const random = seededRandom(2);
  const scale = largestMagnitude(base) || 1;
  const rows = free.map(() => new Float64Array(count));
  const x = base.slice();
  const f = new Float64Array(field.size);
  let taken = 0;
  for (let tries = 0; taken < count && tries < 10 * count; tries++) {
    const level = tries % 2 === 0 ? 2 * scale : scale * random() ** 6;
    for (const i of free) x[i] = level * random() ** 2;
    field.value(x, f);
    let largest = 0;
    for (const i of free) largest = Math.max(largest, Math.abs(f[i]));
    if (!Number.isFinite(largest)) continue;
    for (let k = 0; k < free.length; k++) rows[k][taken] = f[free[k]] / (largest || 1);
    taken++;
  }
  return taken === count ? rows : undefined;
}

function subtract(target: Float64Array, factor: number, source: Float64Array): void {
  for (let k = 0; k < target.length; k++) target[k] -= factor * source[k];
}

/**
 * The conserved totals of the `free` states, with the others held at `base`: the linear relations among their
 * equations, found by Gaussian elimination on samples. Each relation ties a state to those before it in `free`.
 */
export function conservedTotals(field: Field, free: readonly number[], base: Float64Array): Total[] {
  const rows = sampleRows(field, free, base) ?? [];
  const sizes = new Float64Array(field.size);
  const basis: { row: Float64Array; weights: Float64Array; pivot: number }[] = [];
  const totals: Total[] = [];
  rows.forEach((row, k) => {
    const weights = new Float64Array(field.size);
    weights[free[k]] = 1;
    sizes[free[k]] = largestMagnitude(row);
    for (const known of basis) {
      const factor = row[known.pivot] / known.row[known.pivot];
      subtract(row, factor, known.row);
      subtract(weights, factor, known.weights);
    }
    const gross = weights.reduce((sum, weight, i) => sum + Math.abs(weight) * sizes[i], 0);
    const left = largestMagnitude(row);
    if (left > 1e-12 * gross) {
      basis.push({ row, weights, pivot: row.findIndex((value) => Math.abs(value) === left) });
      return;
    }
    for (const i of free) {
      const whole = Math.round(weights[i]) + 0;
      if (Math.abs(weights[i] - whole) * sizes[i] < 1e-10 * gross) weights[i] = whole;
    }
    totals.push({ state: free[k], weights });
  });
  return totals;
}

/**
 * Whether solutions keep a total whose rates cancel at rest. They do not where its states' derivatives differ, where
 * initial slopes move it, or where a delay holds a part of it back. `base` is any point of the right size.
 */
export function isKept(
  { state, weights }: Total,
  field: Field,
  orders: ArrayLike<number>,
  base: Float64Array,
): boolean {
  if (!field.signals)
    return weights.every((weight, i) => weight === 0 || (orders[i] === orders[state] && orders[i] <= 1));
  const random = seededRandom(6);
  const scale = largestMagnitude(base) || 1;
  const terms = termsAt(
    field,
    base.map((value) => (value || scale) * (0.5 + random() / 2)),
    false,
  );
  // Each kind of term must add up to a multiple of the total itself.
  const kinds = new Map(terms?.map(({ transfer }) => [keyOf(transfer), transfer]));
  const cancels = [...kinds].every(([key, transfer]) => {
    const [net, gross] = [0, 1].map(() => new Float64Array(field.size));
    for (const { column, entries } of terms?.filter((term) => keyOf(term.transfer) === key) ?? []) {
      entries.forEach((entry, i) => {
        net[column] += weights[i] * entry;
        gross[column] += Math.abs(weights[i] * entry);
      });
    }
    const multiple = transfer.kind === "delay" || powerOf(transfer) > 1 ? 0 : net[state];
    return net.every(
      (sum, j) => Math.abs(sum - multiple * weights[j]) <= 1e-9 * (gross[j] + Math.abs(weights[j]) * gross[state]),
    );
  });
  return terms !== undefined && cancels;
}

/** Sets the state that `total` determines, so that the total is the same at `x` as at `origin`. */
export function keepTotal({ state, weights }: Total, origin: Float64Array, x: Float64Array): void {
  let change = 0;
  let gross = Math.abs(origin[state]);
  for (let i = 0; i < x.length; i++) {
    if (i === state) continue;
    change += weights[i] * (origin[i] - x[i]);
    gross += Math.abs(weights[i] * origin[i]);
  }
  const value = origin[state] + change;
  x[state] = Math.abs(value) < 1e-14 * gross ? 0 : value;
}

/** The totals' weights for people. A flow that is shared out, as to R and D, gives fractions that add up to ones. */
export function plainTotals(totals: readonly Total[]): Float64Array[] {
  const all = totals.map((total) => total.weights);
  const fractional = all.filter((weights) => !weights.every(Number.isInteger));
  if (fractional.length < 2) return all;
  const sum = fractional.reduce((a, b) => a.map((weight, i) => weight + b[i]));
  if (sum.some((weight) => Math.abs(weight - Math.round(weight)) > 1e-10)) return all;
  return all.map((weights) => (weights === fractional[0] ? sum.map(Math.round) : weights));
}
