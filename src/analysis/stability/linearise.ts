import { largestMagnitude } from "../../numerics/eigenvalues.js";
import { seededRandom } from "../../numerics/random.js";
import type { Total } from "../../problem/conserved.js";
import type { Balance } from "../equilibria/balance.js";
import { type Field, jacobianFromAbove } from "../field.js";
import { joinTerms } from "./characteristic.js";
import { isSmooth, termsAt } from "./slopes.js";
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

/** A larger model has several states moved at once, which can only overstate their rates. */
const MOST_MOVES = 32;

/** For each state, the sum of the rates that add up to its diagonal entry, which may be their tiny difference. */
function turnover(field: Field, root: Float64Array): Float64Array {
  const [here, there, rates] = [0, 1, 2].map(() => new Float64Array(field.size));
  const steps = root.map((value) => 1e-8 * (value || largestMagnitude(root) || 1));
  field.gross(root, here);
  for (let first = 0; first < Math.min(field.size, MOST_MOVES); first++) {
    field.gross(
      root.map((value, i) => (i % MOST_MOVES === first ? value + steps[i] : value)),
      there,
    );
    for (let i = first; i < field.size; i += MOST_MOVES) rates[i] = Math.abs((there[i] - here[i]) / steps[i]);
  }
  return rates.map((rate) => (Number.isFinite(rate) ? rate : 0));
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
  if (field.mayKink && !isSmooth(field, root, matrix, () => nonNegative)) return undefined;
  const terms = termsAt(field, root, nonNegative);
  if (field.signals && !terms) return undefined;
  for (let k = 0; k < disturbed.length; k++) disturbed[k] *= 1 + field.accuracy * (2 * random() - 1);
  turnover(field, root).forEach((rate, i) => {
    disturbed[i * n + i] += field.accuracy * rate * (0.5 + random());
  });
  return { matrix, disturbed, orders, terms };
}

/** The system of the `free` states, for disturbances that keep the totals. Each total removes one state. */
export function restrict(full: Linearisation, free: readonly number[], totals: readonly Total[]): Linearisation {
  const n = full.orders.length;
  const kept = free.filter((i) => totals.every((total) => total.state !== i));
  if (kept.length === n) return full;
  const [matrix, disturbed] = [full.matrix, full.disturbed].map((source) =>
    Float64Array.from(
      kept.flatMap((i) =>
        kept.map((j) =>
          totals.reduce((sum, { state, weights }) => sum - source[i * n + state] * weights[j], source[i * n + j]),
        ),
      ),
    ),
  );
  const terms = full.terms?.flatMap(({ transfer, column, entries }) => {
    const weights = totals.find(({ state }) => state === column)?.weights;
    return kept.flatMap((j, place) => {
      const share = weights ? -weights[j] : Number(j === column);
      return share === 0
        ? []
        : { transfer, column: place, entries: Float64Array.from(kept, (i) => share * entries[i]) };
    });
  });
  return { matrix, disturbed, orders: kept.map((i) => full.orders[i]), terms: terms && joinTerms(terms) };
}
