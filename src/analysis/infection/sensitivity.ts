import { ModelError } from "../../errors.js";
import type { Located } from "../../model/equations.js";
import { Bindings } from "../../model/graph/bindings.js";
import { type Expr, reachable } from "../../model/graph/graph.js";
import type { Reproduction } from "../reproduction.js";

/** With this relative step, a difference of fourth order is limited by rounding: to about 10⁻¹¹. */
const STEP = 2 ** -14;
const DECIMALS = 10;

/** The indices (p/R0)·∂R0/∂p, the largest in size first. Parameters that derive from p follow it. */
export function sensitivityIndices(
  reproduction: Reproduction,
  bindings: Bindings,
  r0: number,
  warnings: string[],
): Record<string, number> {
  const { parameters, states, incidence } = reproduction.equations;
  const roots = [...states.flatMap((state) => [state.rhs, (state.initial[0] as Located).node]), ...incidence.values()];
  const used = new Set(reachable(roots, (node) => bindings.overrides.has(node)));
  const changeAt = (node: Expr, steps: number): number => {
    const moved = new Map(bindings.overrides).set(node, bindings.valueOf(node) * (1 + steps * STEP));
    try {
      return reproduction.value(new Bindings(moved)) / r0 - 1;
    } catch (error) {
      if (error instanceof ModelError) return NaN;
      throw error;
    }
  };
  const indexOf = (node: Expr): number => {
    if (!used.has(node) || bindings.valueOf(node) === 0) return 0;
    const [farBelow, below, above, farAbove] = [-2, -1, 1, 2].map((steps) => changeAt(node, steps));
    const [left, right] = [(farBelow - 4 * below) / (2 * STEP), (4 * above - farAbove) / (2 * STEP)];
    // A parameter at the end of its range, such as a share of 1, can move one way only.
    if (Number.isNaN(left + right)) return Number((Number.isNaN(left) ? right : left).toFixed(6));
    if (Math.abs(left - right) > 1e-3 * (1 + Math.abs(left))) return NaN;
    return Number(((8 * (above - below) - (farAbove - farBelow)) / (12 * STEP)).toFixed(DECIMALS));
  };
  const all = [...parameters].map(([name, { node }]): [string, number] => [name, indexOf(node) + 0]);
  const kinked = all.filter(([, index]) => Number.isNaN(index)).map(([name]) => name);
  if (kinked.length > 0) {
    warnings.push(`R0 has a corner here, as where two strains tie, so there is no index for ${kinked.join(", ")}.`);
  }
  return Object.fromEntries(
    all.filter(([, index]) => !Number.isNaN(index)).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a)),
  );
}
