import { ModelError } from "../errors.js";
import { checkKeys } from "../guards.js";
import { isConstant, reachable } from "../model/graph/graph.js";
import { bindModel, type Model } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import { indices, largestMagnitude, submatrix } from "../numerics/eigenvalues.js";
import { Balance } from "./equilibria/balance.js";
import { counters, dependenceOf, sinks } from "./equilibria/counters.js";
import { MOST_ROOTS, type Root, searchRoots } from "./equilibria/search.js";
import { conservedTotals, keepTotal, plainTotals, type Total } from "./equilibria/totals.js";
import { type Field, fieldOf } from "./field.js";
import { checkAutonomous } from "./forcing.js";
import { findThreshold, NO_THRESHOLD } from "./infection/threshold.js";
import { reproductionOf } from "./reproduction.js";
import { linearise, restrict } from "./stability/linearise.js";
import { cubicWithRoots, polynomialWithRoots } from "./stability/polynomial.js";
import { judge, type Linearisation } from "./stability/verdict.js";
import type { Analysis, AnalyzeOptions, Cubic, Equilibrium, PartialEquilibrium, Verdict } from "./types.js";

/** Every step of the analysis costs n³. */
const MOST_STATES = 400;

const NO_DERIVATIVE: Verdict = { stability: "undecided", eigenvalues: [], criticalOrder: null, unstableZeros: 0 };

function largestConstant({ symbolic, params }: Problem): number {
  if (!symbolic) return largestMagnitude(Object.values(params));
  const roots = symbolic.equations.states.map((state) => state.rhs);
  const values = symbolic.bindings.valuesOf(reachable(roots, isConstant).filter(isConstant));
  return Math.min(1e100, largestMagnitude(values.filter(Number.isFinite)));
}

/** A model's states by their roles, and the description of a root in those terms. */
class Layout {
  readonly infected: readonly number[];
  readonly counters: number[];
  readonly totals: Total[];
  /** The equations of all states but the counters. */
  readonly balance: Balance;
  private readonly sinks: number[];
  private readonly freeTotals: Total[];

  constructor(
    private readonly problem: Problem,
    private readonly field: Field,
  ) {
    const dependence = dependenceOf(problem);
    this.infected = problem.symbolic?.equations.infected ?? [];
    this.counters = counters(dependence, this.infected);
    this.sinks = sinks(dependence);
    const free = indices(field.size).filter((i) => !this.counters.includes(i));
    this.totals = conservedTotals(field, [...free, ...this.counters], problem.initial);
    this.freeTotals = this.totals.filter((total) => free.includes(total.state));
    this.balance = new Balance(field, free, this.freeTotals, problem.initial);
  }

  named(values: ArrayLike<number>, kept: readonly number[]): Record<string, number> {
    return Object.fromEntries(kept.map((i) => [this.problem.states[i], values[i] + 0]));
  }

  private cubic(full: Linearisation, shown: readonly number[]): Cubic | null {
    const kept = shown.length === 3 ? shown : shown.filter((i) => !this.sinks.includes(i));
    if (kept.length !== 3) return null;
    const [matrix, disturbed] = [full.matrix, full.disturbed].map((source) => submatrix(source, this.field.size, kept));
    const names = kept.map((i) => this.problem.states[i]);
    return cubicWithRoots(judge({ matrix, disturbed, orders: [1, 1, 1] }).eigenvalues, names);
  }

  /** Right-hand sides that cancel conserve nothing where orders differ, or where initial slopes move the total. */
  isKept({ state, weights }: Total): boolean {
    const { orders } = this.problem;
    return orders.every((order, i) => weights[i] === 0 || (order === orders[state] && order <= 1));
  }

  private restricted(full: Linearisation, shown: readonly number[]): Verdict | null {
    const { free } = this.balance;
    const conserved = this.freeTotals.every((total) => this.isKept(total));
    const left = free.length - this.freeTotals.length;
    return conserved && left > 0 && left < shown.length ? judge(restrict(full, free, this.freeTotals)) : null;
  }

  /** Counters take the values that keep the totals as they are at `origin`. */
  describe({ x, isolated }: Root, origin: Float64Array): Equilibrium | PartialEquilibrium {
    const { field, balance, infected } = this;
    for (const total of this.totals) if (this.counters.includes(total.state)) keepTotal(total, origin, x);
    const [rates, gross] = [0, 1].map(() => new Float64Array(field.size));
    field.value(x, rates);
    field.gross(x, gross);
    const moving = this.counters.filter((i) => !(Math.abs(rates[i]) <= 1e-13 * gross[i]));
    const shown = moving.length > 0 ? balance.free : indices(field.size);
    const full = linearise(balance, x, [...this.problem.orders], infected.length > 0);
    const verdict = full ? judge(restrict(full, shown, [])) : NO_DERIVATIVE;
    const present = infected.some((i) => x[i] !== 0);
    return {
      state: this.named(x, shown),
      ...verdict,
      kind: infected.length === 0 ? null : present ? "endemic" : "disease-free",
      isolated: isolated && this.freeTotals.length === 0 && shown.length === balance.free.length,
      polynomial: full ? polynomialWithRoots(verdict.eigenvalues) : [],
      cubic: full ? this.cubic(full, shown) : null,
      restricted: full ? this.restricted(full, shown) : null,
      ...(moving.length > 0 && { rates: this.named(rates, moving) }),
    };
  }
}

/** Disease-free roots first, R0's own at their head; then by the infected states, and by the others. */
function inOrder(roots: readonly Root[], infected: readonly number[], hasDiseaseFree: boolean): Root[] {
  const key = ({ x }: Root): number[] => [infected.reduce((sum, i) => sum + x[i], 0), ...x];
  const compare = (a: Root, b: Root): number => {
    const other = key(b);
    const gaps = key(a).map((value, k) => (Math.abs(value - other[k]) > 1e-9 * Math.abs(value) ? value - other[k] : 0));
    return gaps.find((gap) => gap !== 0) ?? 0;
  };
  const fixed = Number(hasDiseaseFree);
  return [...roots.slice(0, fixed), ...roots.slice(fixed).sort(compare)];
}

/** Finds a model's equilibria and their stability, and R0 where it names its infected states. */
export function analyze(model: Model, options: AnalyzeOptions = {}): Analysis {
  checkKeys("option", options, ["params"]);
  const problem = bindModel(model, options.params);
  const { symbolic, initial, params, warnings } = problem;
  if (initial.length > MOST_STATES) {
    throw new ModelError(`the model has ${initial.length} states, more than the limit of ${MOST_STATES} for analysis.`);
  }
  checkAutonomous(problem);
  const field = fieldOf(problem);
  const layout = new Layout(problem, field);
  const { infected } = layout;
  const epidemic = infected.length > 0 ? symbolic : undefined;
  const { r0, sensitivity, nextGeneration, diseaseFree } = epidemic
    ? findThreshold(epidemic.equations, epidemic.bindings, field, warnings)
    : NO_THRESHOLD;
  const uninfected = epidemic ? reproductionOf(epidemic.equations).uninfected(epidemic.bindings) : initial;
  const plan = { initial, diseaseFree, infected, largestConstant: largestConstant(problem) };
  const { roots, starts, reach, truncated } = searchRoots(layout.balance, plan);
  if (truncated) warnings.push(`The search found more equilibria than the ${MOST_ROOTS} that are listed.`);
  if (!layout.totals.every((total) => layout.isKept(total))) {
    warnings.push(
      "Equilibria are given at the initial totals, but with these orders the solution need not keep its totals.",
    );
  }
  const found = inOrder(roots, infected, diseaseFree !== undefined).map((root, k) =>
    layout.describe(root, k === 0 && diseaseFree ? uninfected : initial),
  );
  const all = indices(field.size);
  return {
    r0,
    sensitivity,
    equilibria: found.filter((entry) => !("rates" in entry)),
    partialEquilibria: layout.balance.free.length > 0 ? found.filter((entry) => "rates" in entry) : [],
    nextGeneration,
    conserved: plainTotals(layout.totals).map((weights) => ({
      weights: layout.named(
        weights,
        all.filter((i) => weights[i] !== 0),
      ),
      value: weights.reduce((sum, weight, i) => sum + weight * initial[i], 0),
    })),
    counters: layout.counters.map((i) => problem.states[i]),
    search: { starts, from: epidemic ? 0 : -reach, to: reach },
    orders: layout.named(problem.orders, all),
    params,
    warnings,
  };
}
