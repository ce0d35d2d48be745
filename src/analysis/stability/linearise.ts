import { indices, largestMagnitude } from "../../numerics/eigenvalues.js";
import { seededRandom } from "../../numerics/random.js";
import type { Balance } from "../equilibria/balance.js";
import type { Total } from "../equilibria/totals.js";
import { type Field, jacobianFromAbove } from "../field.js";
import type { Linearisation } from "./verdict.js";

/** The root, moved by its blur. Along a continuum that has no bound, so one is set. */
function blurred(balance: Balance, root: Float64Array, random: () => number): Float64Array {
  const x = root.slice();
  balance.blur(root, random)?.forEach((shift, k) => {
    const i = balance.free[k];
    x[i] += Math.sign(shift) * Math.min(Math.abs(shift), 1e-5 * Math.abs(x[i])) || 0;
  });
  return x;
}

/** For each state, the sum of the rates that add up to its diagonal entry, which may be their tiny difference. */
function turnover(field: Field, root: Float64Array): number[] {
  const [here, there] = [0, 1].map(() => new Float64Array(field.size));
  field.gross(root, here);
  return indices(field.size).map((i) => {
    const step = 1e-8 * (root[i] || largestMagnitude(root) || 1);
    field.gross(root.with(i, root[i] + step), there);
    const rate = Math.abs((there[i] - here[i]) / step);
    return Number.isFinite(rate) ? rate : 0;
  });
}

/** Whether f changes by J·step on each side of the root, as it does not at a kink or a jump. */
function isSmooth(field: Field, root: Float64Array, matrix: Float64Array, nonNegative: boolean): boolean {
  const n = field.size;
  const [centre, moved, gross] = [0, 1, 2].map(() => new Float64Array(n));
  field.value(root, centre);
  field.gross(root, gross);
  const misfit = (j: number, step: number): number[] => {
    field.value(root.with(j, root[j] + step), moved);
    return indices(n).map((i) => Math.abs((moved[i] - centre[i]) / step - matrix[i * n + j]));
  };
  return indices(n).every((j) =>
    (nonNegative && root[j] === 0 ? [1] : [1, -1]).every((side) => {
      const step = side * 1e-8 * (Math.abs(root[j]) || Math.min(1, largestMagnitude(root)) || 1);
      // Curvature's share of the misfit shrinks with the step; a kink's does not.
      const [near, far] = [misfit(j, step), misfit(j, 16 * step)];
      const noise = (i: number): number => 1e-6 * Math.abs(matrix[i * n + j]) + (1e-14 * gross[i]) / Math.abs(step);
      return near.every((error, i) => !(error > noise(i) + 0.9 * far[i]));
    }),
  );
}

/** The Jacobian at a root; nothing where f has no derivative there. */
export function linearise(
  balance: Balance,
  root: Float64Array,
  orders: readonly number[],
  nonNegative: boolean,
): Linearisation | undefined {
  const { field } = balance;
  const n = field.size;
  const random = seededRandom(5);
  const [matrix, disturbed] = [root, blurred(balance, root, random)].map((x) => {
    const out = new Float64Array(n * n);
    if (nonNegative) jacobianFromAbove(field, x, out);
    else field.jacobian(x, out);
    return out;
  });
  if (!matrix.every(Number.isFinite)) return undefined;
  if (field.mayKink && !isSmooth(field, root, matrix, nonNegative)) return undefined;
  for (let k = 0; k < disturbed.length; k++) disturbed[k] *= 1 + field.accuracy * (2 * random() - 1);
  turnover(field, root).forEach((rate, i) => {
    disturbed[i * n + i] += field.accuracy * rate * (0.5 + random());
  });
  return { matrix, disturbed, orders };
}

/** The system of the `free` states, for disturbances that keep the totals. Each total removes one state. */
export function restrict(full: Linearisation, free: readonly number[], totals: readonly Total[]): Linearisation {
  const n = full.orders.length;
  const kept = free.filter((i) => totals.every((total) => total.state !== i));
  const [matrix, disturbed] = [full.matrix, full.disturbed].map((source) =>
    Float64Array.from(
      kept.flatMap((i) =>
        kept.map((j) =>
          totals.reduce((sum, { state, weights }) => sum - source[i * n + state] * weights[j], source[i * n + j]),
        ),
      ),
    ),
  );
  return { matrix, disturbed, orders: kept.map((i) => full.orders[i]) };
}
