// A state whose operator changes at events, or whose local term must begin again or follow an order that varies:
// y = m + Σ weightₖ·zₖ + Σ uₖ·localₖ·w, with zₖ = Iₖ(uₖ·w). The indicator uₖ is 1 while operator k holds, and m is the value
// from which it began.

import { OPERATORS } from "../../operators/list.js";
import type { Expr, Graph } from "../../symbolic/graph.js";
import type { Equations, EventEquation, KernelMaker, OperatorChoice, StateEquation } from "../equations.js";
import type { Feature } from "../features.js";
import { integralFormOf, isSameChoice } from "./meaning.js";

/** A state of the core form, while that is being built. */
export type Draft = { -readonly [Key in keyof StateEquation]: StateEquation[Key] };

/** What these need of the core form that is being built. */
export interface Builder {
  add(addedFor: Feature, name: string, order: Expr, rhs: Expr): Draft;
  /** An order as the equations read it, and as it is just after an event. */
  present(order: Expr): Expr;
  afterEvent(order: Expr): Expr;
  kernelOf(order: Expr, choice: OperatorChoice): KernelMaker | undefined;
}

interface Piecewise {
  readonly y: Expr;
  readonly w: Expr;
  readonly order: Expr;
  readonly base: Draft;
  readonly integrals: readonly Expr[];
}

export class OperatorPieces {
  private readonly g: Graph;
  private readonly indicators: readonly Expr[];
  private readonly states: Piecewise[] = [];

  constructor(
    private readonly equations: Equations,
    private readonly choices: readonly OperatorChoice[],
    private readonly builder: Builder,
  ) {
    const g = equations.graph;
    this.g = g;
    this.indicators = choices.map(({ name }, k) => {
      if (choices.length === 1) return g.one;
      const state = builder.add("restarts", `operator ${name}`, g.one, g.zero);
      if (k === 0) state.initial = [{ ...state.order, node: g.one }];
      return state.node;
    });
  }

  /** uₖ·factorₖ·w. With one operator, the factor is in w already. */
  private drive(k: number, alpha: Expr, w: Expr, indicator: Expr): Expr {
    const { g, choices } = this;
    const factor =
      choices.length > 1 && OPERATORS[choices[k].name].factor?.(g, alpha, choices[k].args, this.equations.start.node);
    return g.mul(indicator, factor ? g.mul(factor, w) : w, "chain");
  }

  /** The sum of the local terms, or of those that start without a jump. */
  private local(alpha: Expr, w: Expr, indicators: readonly Expr[], onlyContinuous: boolean): Expr {
    const { g } = this;
    return this.choices.reduce((sum, { name, continuous }, k) => {
      const { local } = integralFormOf(this.equations, name, alpha);
      return onlyContinuous && !continuous
        ? sum
        : g.add(sum, g.mul(local, this.drive(k, alpha, w, indicators[k]), "chain"));
    }, g.zero);
  }

  /** Makes a state algebraic. `w` stands for its derivative. */
  add(state: Draft, order: Expr, w: Expr): void {
    const { g, builder, indicators, choices } = this;
    const alpha = builder.present(order);
    const feature = choices.length > 1 ? "restarts" : "nonsingularKernels";
    const base = builder.add(feature, state.name, g.one, g.zero);
    let sum = g.add(base.node, this.local(alpha, w, indicators, false));
    const integrals = choices.map((choice, k) => {
      const form = integralFormOf(this.equations, choice.name, alpha);
      const z = builder.add(
        feature,
        state.name,
        form.order === alpha ? order : form.order,
        this.drive(k, alpha, w, indicators[k]),
      );
      if (form.order === alpha) z.kernel = builder.kernelOf(order, choice);
      const decay = OPERATORS[choice.name].kernel?.atRest(g, g.one, choice.args) ?? g.zero;
      base.rhs = g.sub(base.rhs, g.mul(g.mul(indicators[k], decay), base.node));
      sum = g.add(sum, g.mul(form.weight, z.node));
      return z.node;
    });
    base.initial = [state.initial[0]];
    this.states.push({ y: state.node, w, order, base, integrals });
    Object.assign(state, { order: { ...state.order, node: g.zero }, rhs: sum, memory: base.node.value });
  }

  /** Call once each w is known. `atStart` gives an expression's first value. */
  start(atStart: (root: Expr) => Expr): void {
    const { g } = this;
    const first = this.choices.map((_, k) => (k === 0 ? g.one : g.zero));
    for (const { w, order, base } of this.states) {
      const offset = this.local(this.builder.afterEvent(order), w, first, true);
      const [given = base.order] = base.initial;
      if (offset !== g.zero) base.initial = [{ ...given, node: g.sub(given.node, atStart(offset)) }];
    }
  }

  /** The new values at an event that restarts the memory. */
  restart({ operator }: EventEquation): [Expr, Expr][] {
    const { g, choices } = this;
    const chosen = operator && choices.findIndex((choice) => isSameChoice(choice, operator));
    const indicators = this.indicators.map((u, k) => (chosen === undefined ? u : k === chosen ? g.one : g.zero));
    return [
      ...this.indicators.flatMap((u, k): [Expr, Expr][] => (u === indicators[k] ? [] : [[u, indicators[k]]])),
      ...this.states.flatMap(({ y, w, order, base, integrals }): [Expr, Expr][] => [
        [base.node, g.sub(y, this.local(this.builder.afterEvent(order), w, indicators, true))],
        ...integrals.map((z): [Expr, Expr] => [z, g.zero]),
      ]),
    ];
  }
}
