import { indices, largestMagnitude } from "../../numerics/eigenvalues.js";
import { LU } from "../../numerics/lu.js";
import type { Balance } from "./balance.js";

/** The blur of a multiple root does not reach as far as the first, and isolated roots are not as dense as the second. */
const NUDGES = [1e-2, 1e-6];

/**
 * Descends to the nearest root by Levenberg–Marquardt steps, (JᵀJ + |r|²·I)·step = −Jᵀr. Unlike Newton's, they
 * do not slide along a continuum. Each state is measured in its unit, and each equation by its row of J.
 */
function descend(balance: Balance, x: Float64Array, units: readonly number[]): boolean {
  const { free, residual } = balance;
  const n = free.length;
  const lu = new LU(n);
  const { re } = lu;
  const step = new Float64Array(n);
  const all = indices(n);
  const row = new Float64Array(n);
  for (let count = 0; count < 30; count++) {
    if (balance.holds(x)) return true;
    const matrix = balance.matrix(x);
    re.fill(0);
    step.fill(0);
    let damping = 1e-14;
    for (let k = 0; k < n; k++) {
      for (let c = 0; c < n; c++) row[c] = matrix[k * n + c] * units[c];
      const weight = 1 / (largestMagnitude(row) || 1) ** 2;
      damping += weight * residual[k] ** 2;
      const used = all.filter((c) => row[c] !== 0);
      for (let p = 0; p < used.length; p++) {
        const a = used[p];
        const factor = weight * row[a];
        step[a] -= factor * residual[k];
        for (let q = 0; q <= p; q++) re[a * n + used[q]] += factor * row[used[q]];
      }
    }
    for (let a = 0; a < n; a++) {
      re[a * n + a] += damping;
      for (let b = 0; b < a; b++) re[b * n + a] = re[a * n + b];
    }
    if (!lu.factor()) return false;
    lu.solve(step);
    free.forEach((i, k) => {
      x[i] += step[k] * units[k];
      if (Math.abs(x[i]) < 1e-13 * units[k]) x[i] = 0;
    });
  }
  return false;
}

/** Whether roots crowd around this one: nudged in three directions, it comes to rest at three new places nearby. */
function isCrowded(balance: Balance, root: Float64Array, nudge: number, random: () => number): boolean {
  const { free } = balance;
  const largest = largestMagnitude(free.map((i) => root[i])) || 1;
  const units = free.map((i) => Math.abs(root[i]) || largest);
  const distance = (a: Float64Array, b: Float64Array): number =>
    largestMagnitude(free.map((i, k) => (a[i] - b[i]) / units[k]));
  const places = [root];
  for (let trial = 0; trial < 8 && places.length < 4; trial++) {
    const x = root.slice();
    free.forEach((i, k) => {
      x[i] += nudge * units[k] * (root[i] === 0 ? random() : 2 * random() - 1);
    });
    const nearby = descend(balance, x, units) && distance(x, root) < 10 * nudge;
    if (nearby && places.every((place) => distance(x, place) > 0.01 * nudge)) places.push(x);
    else if (trial > 0 && places.length === 1) return false;
  }
  return places.length === 4;
}

export function onContinuum(balance: Balance, root: Float64Array, random: () => number): boolean {
  return NUDGES.every((nudge) => isCrowded(balance, root, nudge, random));
}
