import { indices, largestMagnitude, submatrix } from "../../numerics/eigenvalues.js";
import { conservedTotals, keepTotal, plainTotals, type Total } from "../../problem/conserved.js";
import { counters } from "../../problem/counters.js";
import { isConstant, reachable } from "../../symbolic/graph.js";
import { linearParts } from "../../symbolic/linear.js";
import { statesIn } from "../../symbolic/terms.js";
import type { Field } from "../field.js";
import { withMeanPeriods } from "../infection/fixed-periods.js";
import { reproductionOf } from "../infection/next-generation.js";
import type { RestingSystem } from "../rest.js";
import { isEpidemic } from "../rest.js";
import { characteristicText, diagonalTerms, patternOf } from "../stability/characteristic.js";
import { linearise, restrict } from "../stability/linearise.js";
import { cubicWithRoots, polynomialWithRoots } from "../stability/polynomial.js";
import { judge, type Linearisation, subsystem } from "../stability/verdict.js";
import type { Analysis, Cubic, Equilibrium, PartialEquilibrium, Stability, Verdict } from "../types.js";
import { Balance } from "./balance.js";
import { dependenceOf, sinks } from "./counters.js";
import type { RestingTotal } from "./past-totals.js";
import { withPast } from "./past-totals.js";
import { type Findings, type Root, type SearchPlan, searchRoots } from "./search.js";
import { isKept } from "./totals.js";

const NO_DERIVATIVE: Verdict = {
  stability: "undecided",
  eigenvalues: [],
  criticalOrder: null,
  unstableZeros: 0,
  doubt: "kink",
};

function largestConstant({ symbolic, params }: RestingSystem): number {
  if (!symbolic) return largestMagnitude(Object.values(params));
  const roots = symbolic.equations.states.map((state) => state.rhs);
  const values = symbolic.bindings.valuesOf(reachable(roots, isConstant).filter(isConstant));
  return Math.min(1e100, largestMagnitude(values.filter(Number.isFinite)));
}

function polesOf({ symbolic }: RestingSystem): SearchPlan["poles"] {
  if (!symbolic) return [];
  const { graph, states } = symbolic.equations;
  const divisors = reachable(states.map(({ rhs }) => rhs)).flatMap(({ op, args }) => (op === "div" ? args[1] : []));
  return [...new Set(divisors)].flatMap((divisor) => {
    const [state] = statesIn([divisor]);
    const parts = divisor.onState && linearParts(graph, divisor, states[state].node, (node) => !isConstant(node));
    const [shift, slope] = parts ? symbolic.bindings.valuesOf(parts) : [];
    return shift && slope ? { state, at: -shift / slope } : [];
  });
}

export function searchPlan(problem: RestingSystem, diseaseFree: Float64Array | undefined): SearchPlan {
  const { initial, shown, symbolic } = problem;
  const infected = symbolic?.equations.infected ?? [];
  return {
    initial,
    shown,
    diseaseFree,
    infected,
    largestConstant: largestConstant(problem),
    poles: infected.length > 0 ? [] : polesOf(problem),
  };
}

/** A model's states by their roles, and the description of a root in those terms. */
export class Layout {
  readonly infected: readonly number[];
  readonly counters: number[];
  readonly totals: RestingTotal[];
  /** The equations of all states but the counters. */
  readonly balance: Balance;
  private readonly sinks: number[];
  readonly freeTotals: RestingTotal[];

  constructor(
    private readonly problem: RestingSystem,
    private readonly field: Field,
  ) {
    const dependence = dependenceOf(problem);
    this.infected = problem.symbolic?.equations.infected ?? [];
    this.counters = counters(dependence, this.infected);
    this.sinks = sinks(dependence);
    const free = indices(field.size).filter((i) => !this.counters.includes(i));
    this.totals = withPast(conservedTotals(field, [...free, ...this.counters], problem.initial), problem, field);
    this.freeTotals = this.totals.filter((total) => free.includes(total.state));
    this.balance = new Balance(field, free, this.freeTotals, problem.initial);
  }

  named(values: ArrayLike<number>, kept: readonly number[]): Record<string, number> {
    const { states, shown } = this.problem;
    return Object.fromEntries(kept.filter((i) => i < shown).map((i) => [states[i], values[i] + 0]));
  }

  search(diseaseFree: Float64Array | undefined): Findings {
    return searchRoots(this.balance, searchPlan(this.problem, diseaseFree));
  }

  /** The totals for people: those of the model's own states whose right-hand sides cancel at all times. */
  conserved(): Analysis["conserved"] {
    const { initial, shown } = this.problem;
    const all = indices(initial.length);
    return plainTotals(this.field.signals ? this.totals.filter((total) => this.isKept(total)) : this.totals)
      .filter((weights) => weights.subarray(shown).every((weight) => weight === 0))
      .map((weights) => ({
        weights: this.named(
          weights,
          all.filter((i) => weights[i] !== 0),
        ),
        value: weights.reduce((sum, weight, i) => sum + weight * initial[i], 0),
      }));
  }

  private cubic(full: Linearisation, shown: readonly number[]): Cubic | null {
    const kept = shown.length === 3 ? shown : shown.filter((i) => !this.sinks.includes(i));
    if (kept.length !== 3) return null;
    const [matrix, disturbed] = [full.matrix, full.disturbed].map((source) => submatrix(source, this.field.size, kept));
    const names = kept.map((i) => this.problem.states[i]);
    return cubicWithRoots(judge({ matrix, disturbed, orders: [1, 1, 1] }).eigenvalues, names);
  }

  isKept(total: Total): boolean {
    return isKept(total, this.field, this.problem.orders, this.problem.initial);
  }

  /** An integral has no place among the states that are shown, so J's eigenvalues would not be theirs. */
  private verdict(system: Linearisation): Verdict {
    const verdict = judge(system);
    if (this.problem.shown === this.field.size) return verdict;
    const characteristic = verdict.characteristic ?? characteristicText(diagonalTerms([1]), 1);
    return { ...verdict, eigenvalues: [], criticalOrder: null, characteristic };
  }

  private restricted(full: Linearisation, shown: readonly number[]): Verdict | null {
    const { free } = this.balance;
    const conserved = this.freeTotals.every((total) => this.isKept(total));
    const left = free.length - this.freeTotals.length;
    return conserved && left > 0 && left < shown.length ? this.verdict(restrict(full, free, this.freeTotals)) : null;
  }

  /** Where no other state brings infection about, the infected states decide their own fate. */
  private infection(full: Linearisation): Stability | null {
    const { infected, field } = this;
    const pattern = patternOf(full.matrix, full.terms ?? [], field.size);
    const isFed = (i: number): boolean =>
      indices(field.size).some((j) => pattern[i * field.size + j] !== 0 && !infected.includes(j));
    return infected.some(isFed) ? null : judge(subsystem(full, infected)).stability;
  }

  kindOf(x: Float64Array): Equilibrium["kind"] {
    if (!isEpidemic(this.problem) || this.infected.every((i) => x[i] === 0)) return "disease-free";
    const { symbolic } = withMeanPeriods(this.problem);
    return reproductionOf(symbolic.equations).transmits(symbolic.bindings, x) ? "endemic" : "no-transmission";
  }

  /** Counters take the values that keep the totals as they are at `origin`. */
  describe({ x, isolated }: Root, origin: Float64Array): Equilibrium | PartialEquilibrium {
    const { field, balance, infected } = this;
    for (const total of this.totals.filter(({ state }) => this.counters.includes(state))) {
      keepTotal(total, origin, x);
      x[total.state] -= total.inTransit?.at(x).amount ?? 0;
    }
    const [rates, gross] = [0, 1].map(() => new Float64Array(field.size));
    field.value(x, rates);
    field.gross(x, gross);
    const moving = this.counters.filter((i) => !(Math.abs(rates[i]) <= 1e-13 * gross[i]));
    const shown = moving.length > 0 ? balance.free : indices(field.size);
    const full = linearise(balance, x, [...this.problem.orders], infected.length > 0);
    const verdict = full ? this.verdict(restrict(full, shown, [])) : NO_DERIVATIVE;
    const kind = infected.length === 0 ? null : this.kindOf(x);
    return {
      state: this.named(x, shown),
      ...verdict,
      kind,
      isolated: isolated && this.freeTotals.length === 0 && shown.length === balance.free.length,
      polynomial: verdict.eigenvalues.length > 0 ? polynomialWithRoots(verdict.eigenvalues) : [],
      cubic: full && !verdict.characteristic ? this.cubic(full, shown) : null,
      restricted: full ? this.restricted(full, shown) : null,
      infection: full && kind === "disease-free" && verdict.stability === "undecided" ? this.infection(full) : null,
      ...(moving.length > 0 && { rates: this.named(rates, moving) }),
    };
  }
}

/** Disease-free roots first, R0's own at their head; then by the infected states, and by the others. */
export function inOrder(roots: readonly Root[], infected: readonly number[], hasDiseaseFree: boolean): Root[] {
  const key = ({ x }: Root): number[] => [infected.reduce((sum, i) => sum + x[i], 0), ...x];
  const compare = (a: Root, b: Root): number => {
    const other = key(b);
    const gaps = key(a).map((value, k) => (Math.abs(value - other[k]) > 1e-9 * Math.abs(value) ? value - other[k] : 0));
    return gaps.find((gap) => gap !== 0) ?? 0;
  };
  const fixed = Number(hasDiseaseFree);
  return [...roots.slice(0, fixed), ...roots.slice(fixed).sort(compare)];
}
