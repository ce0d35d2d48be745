import { planElimination } from "../numerics/sparse/elimination.js";
import { SparseLU } from "../numerics/sparse/lu.js";
import type { Problem } from "../problem/problem.js";
import { unknownsByField } from "../problem/space/space.js";
import { StepFailure } from "./method.js";
import { Newton } from "./newton.js";
import { type StageSetup, StageSystem } from "./stage-system.js";

export function singular(name: string): StepFailure {
  return new StepFailure(
    "singular",
    name,
    `the algebraic equation of ${name} is singular, or has no solution`,
    "Under ABC or CF that happens where (1 − order)/normalization times a growth rate reaches 1: raise the order. " +
      "Otherwise, check that the equation determines its highest derivative.",
  );
}

type Setup = Pick<StageSetup, "rhs" | "jacobian" | "times" | "weights" | "counters">;

/** A state of the model whose pivot in I − J is not positive: on the way from order 1 its equation was singular. */
function pastSingular({ jacobian, times, weights }: Setup, y: Float64Array, shown: number): number {
  const { pattern, evaluate } = jacobian();
  const entries = new Float64Array(pattern.rows.length);
  evaluate(times, y, entries);
  const plan = planElimination(pattern);
  const lu = new SparseLU(plan);
  pattern.rows.forEach((i, k) => {
    if (i < shown && weights[i] && weights[pattern.columns[k]] && Number.isFinite(entries[k]))
      lu.re[plan.positions[k]] = -entries[k];
  });
  for (const pivot of plan.pivots) lu.re[pivot] += 1;
  lu.factor();
  return plan.pivots.findIndex((pivot) => !(lu.re[pivot] > 0));
}

/** A memory's jump rarely moves another state's equation, and then only along a chain. */
const MOST_ROUNDS = 20;

/**
 * Solves yᵢ = fᵢ(t, y) for the algebraic entries of `y`, which have weight 1. Those in `set` keep their values: each is
 * y = z + …, and its memory z takes up the difference. It clears `set`.
 */
export function solveAlgebraic(setup: Setup, y: Float64Array, problem: Problem, set?: Set<number>): void {
  const weights = setup.weights.map((weight, i) => (set?.has(i) ? 0 : weight));
  for (let round = 0, moved = true; moved && round < MOST_ROUNDS; round++) {
    solveWeighted({ ...setup, weights }, y, problem);
    if (!set?.size) return;
    const results = new Float64Array(y.length);
    setup.rhs(setup.times, y, results, 1);
    moved = false;
    for (const state of set) {
      const memory = problem.memories.get(state) as number;
      y[memory] += y[state] - results[state];
      moved ||= Math.abs(y[state] - results[state]) > 4 * Number.EPSILON * (Math.abs(y[state]) + Math.abs(y[memory]));
    }
  }
  set?.clear();
}

function solveWeighted(setup: Setup, y: Float64Array, problem: Problem): void {
  const { states, shown } = problem;
  const { weights } = setup;
  // The other entries' f may be infinite here, as t^−0.3 is at the start.
  const rhs: StageSetup["rhs"] = (t, point, out) => {
    setup.rhs(t, point, out, 1);
    for (let i = 0; i < out.length; i++) if (weights[i] === 0) out[i] = 0;
  };
  const base = y.map((value, i) => (weights[i] ? 0 : value));
  const slopes = y.map((value, i) => weights[i] * value);
  const system = new StageSystem({ ...setup, rhs, states: y.length, stages: 1, base, slopes });
  const newton = new Newton(system, unknownsByField(problem));
  if (!newton.solve(y)) throw singular(states[weights[newton.culprit] ? newton.culprit : weights.indexOf(1)]);
  const culprit = weights.subarray(0, shown).includes(1) ? pastSingular(setup, system.values, shown) : -1;
  if (culprit >= 0) throw singular(states[culprit]);
  y.set(system.values);
}
