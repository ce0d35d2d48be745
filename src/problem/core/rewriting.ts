import type { OperatorName } from "../../operators/list.js";
import type { IntegralForm } from "../../operators/operator.js";
import { ModelError } from "../../support/errors.js";
import type { Bindings } from "../../symbolic/bindings.js";
import { differentiate } from "../../symbolic/derivative.js";
import { type Expr, type Graph, isConstant, reachable, rewrite } from "../../symbolic/graph.js";
import { linearParts } from "../../symbolic/linear.js";
import { printExpr } from "../../symbolic/print.js";
import { jumpsInState } from "../../symbolic/smoothness.js";
import type { Equations, Located, StateEquation } from "../equations.js";
import type { Feature } from "../features.js";
import { isNoiseInput } from "../noise.js";
import { expressionsOf, jumpsIn } from "./expressions.js";
import { historyOr } from "./inline-history.js";
import { hasLocalTerm, integralFormOf, isWhole } from "./meaning.js";
import type { JumpStates } from "./seen-jumps.js";
import { SeenJumps } from "./seen-jumps.js";

type Draft = { -readonly [Key in keyof StateEquation]: StateEquation[Key] };

/** Adds the hidden states of the core form, for one arrangement of the orders. */
export class Rewriting {
  private readonly g: Graph;
  private readonly states: Draft[];
  /** What stands for each derivative. At first a stand-in takes the place of each state's highest, w. */
  private readonly values = new Map<Expr, Expr>();
  /** For a state that an operator makes algebraic: the state that holds its memory, and the factor of w. */
  private readonly memories = new Map<Expr, readonly [memory: Expr, factor: Expr]>();
  /** For each state: its highest order, and the states that hold it and its whole derivatives. */
  private readonly highest: number[] = [];
  private readonly chains: Expr[][] = [];
  /** For each fractional derivative under such an operator: a form of it that sees jumps. */
  private readonly seeing = new Map<Expr, () => Expr>();

  constructor(
    private readonly equations: Equations,
    private readonly bindings: Bindings,
    private readonly operator: OperatorName,
  ) {
    this.g = equations.graph;
    this.states = equations.states.map((state) => ({ ...state, left: undefined }));
  }

  private standIn(index: number): Expr {
    return this.g.state(-1 - index);
  }

  private add(addedFor: Feature, name: string, order: Expr, rhs: Expr, first?: Located): Draft {
    const { where } = this.states[0].order;
    const zero = { node: this.g.zero, where };
    const node = this.g.state(this.states.length);
    const state = { name, node, order: { node: order, where }, rhs, initial: [first ?? zero], addedFor };
    this.states.push(state);
    this.g.names.set(node, name);
    return state;
  }

  /**
   * With w = D^a y the highest derivative, whole ones are a chain of states, and D^b y = I^(⌈b⌉−b) of the next whole one,
   * or I^(a−b) w. So no hidden state grows with Taylor terms that cancel.
   */
  private addDerivatives(index: number, terms: readonly Expr[]): void {
    const { g, operator } = this;
    const state = this.states[index];
    const { name, node: y, initial } = state;
    const orderOf = (term: Expr): number => this.bindings.valueOf(term.args[1]);
    const highest = terms.reduce((a, b) => (orderOf(b) > orderOf(a) ? b : a));
    const [a, w] = [highest.args[1], this.standIn(index)];
    const chain = [state];
    const hasLower = terms.some((term) => orderOf(term) < orderOf(highest));
    for (let k = 1; (hasLower || jumpsIn(this.equations)) && k < orderOf(highest); k++) {
      chain.push(this.add("severalDerivatives", name + "'".repeat(k), g.one, w, initial[k]));
      Object.assign(chain[k - 1], { order: { ...state.order, node: g.one }, rhs: chain[k].node });
    }
    Object.assign(chain[chain.length - 1], {
      order: { ...state.order, node: g.sub(a, g.number(chain.length - 1)) },
      rhs: w,
    });
    this.highest.push(orderOf(highest));
    this.chains.push(chain.map(({ node }) => node));
    const formOf = (b: Expr): IntegralForm => integralFormOf(this.equations, operator, b);
    /** With v = D^b y, adds the state z = y₀ + weight·I^order v. Then y = z + local·v. */
    const addMemory = (b: Expr, derivative: (z: Expr, factor: Expr) => Expr): Expr => {
      const { local, weight, order } = formOf(b);
      const z = this.add("nonsingularKernels", name, order, g.zero, initial[0]);
      const v = derivative(z.node, local);
      z.rhs = g.mul(weight, v);
      return v;
    };
    if (hasLocalTerm(operator) && orderOf(highest) < 1) {
      state.order = { ...state.order, node: g.zero };
      addMemory(a, (z, factor) => {
        this.memories.set(y, [z, factor]);
        state.memory = z.value;
        return w;
      });
    }
    for (const term of new Set(terms)) {
      const [b, order] = [term.args[1], orderOf(term)];
      const whole = chain[Math.ceil(order)]?.node;
      let value = order === orderOf(highest) ? w : whole;
      if (order === 0) value = y;
      else if (Number.isInteger(order)) value = g.div(value, formOf(b).weight);
      else if (value !== w && hasLocalTerm(operator)) value = addMemory(b, (z, factor) => g.div(g.sub(y, z), factor));
      else if (value !== w)
        value = this.add(
          "severalDerivatives",
          printExpr(g, { ...term }),
          g.sub(whole ? g.number(Math.ceil(order)) : a, b),
          whole ?? w,
        ).node;
      this.values.set(term, value);
      if (!hasLocalTerm(operator) || Number.isInteger(order)) continue;
      // The memory of the highest derivative jumps with the state, so the one that sees jumps needs its own.
      let own = value === w ? undefined : term;
      const [memory, local] = this.memories.get(y) ?? [];
      const unsolved = (): Expr =>
        this.equations.operator.continuous ? g.add(memory as Expr, g.mul(local as Expr, w)) : y;
      this.seeing.set(term, () => {
        own ??= addMemory(b, (z, factor) => g.div(g.sub(unsolved(), z), factor));
        return own;
      });
    }
  }

  /** A state of order 0 is its own w. */
  private addAlgebraic(index: number): Expr {
    this.highest.push(0);
    this.chains.push([this.states[index].node]);
    this.states[index].rhs = this.standIn(index);
    return this.standIn(index);
  }

  /** Each equation gives its w, by a formula where it is linear in that alone, or else as an algebraic state. */
  private solveHighest(residuals: readonly Expr[]): Map<Expr, Expr> {
    const { g } = this;
    const carries = new Set<Expr>();
    for (const node of reachable(residuals, (part) => !part.onState)) {
      if ((node.op === "state" && node.value < 0) || node.args.some((arg) => carries.has(arg))) carries.add(node);
    }
    return new Map(
      residuals.map((residual, i) => {
        const { name, order } = this.equations.states[i];
        const w = this.standIn(i);
        const parts = linearParts(g, residual, w, (node) => carries.has(node));
        const slope = parts?.[1] ?? differentiate(g, [residual], w)[0];
        this.slopes.push({ node: slope, where: order.where });
        if (parts) return [w, g.div(g.neg(parts[0]), slope)];
        // This is Newton's step, so its Jacobian is that of the residual, scaled.
        return [w, this.add("severalDerivatives", name, g.zero, g.sub(w, g.div(residual, slope))).node];
      }),
    );
  }

  private readonly slopes: Located[] = [];

  /** An expression's value at the start. */
  private atStart(root: Expr): Expr {
    const { g, states } = this;
    const { start, history } = this.equations;
    const first = (node: Expr): Expr => (states[node.value].initial[0] as Located).node;
    return rewrite(g, [root], (node, args) => {
      const [state] = node.args;
      const before = node.op === "past" ? history.get(state.value) : undefined;
      if (before) return historyOr(this.equations, before, args[1], args[0]);
      if (isNoiseInput(node)) return g.zero;
      if (node.op !== "state") return node === g.time ? start.node : undefined;
      if (node.value < this.equations.shown || states[node.value].order.node !== g.zero) return first(node);
      throw new ModelError(`"continuous" needs the equation of ${states[node.value].name} solved for its derivative.`);
    })[0];
  }

  private seenJumps(residuals: readonly Expr[]): SeenJumps {
    const { g, chains } = this;
    const addResponse: JumpStates["addResponse"] = (term, source, order) => {
      const state = this.add("severalDerivatives", printExpr(g, { ...term }), g.sub(g.one, order), g.zero);
      state.impulsesOf = source.value;
      return state.node;
    };
    const hidden = { chains, addResponse, withMemory: (term: Expr) => this.seeing.get(term)?.() };
    return new SeenJumps(this.equations, this.bindings, hidden, residuals, this.highest);
  }

  /** The histories of the states in `inlined` become part of the equations. */
  finish(terms: ReadonlyMap<number, readonly Expr[]>, inlined: readonly number[]): Equations {
    const { g, equations, states } = this;
    const lefts = equations.states.map(({ left, node, order, isAlgebraic }, i) => {
      if (isAlgebraic) return this.addAlgebraic(i);
      const own = g.apply("derivative", node, order.node);
      this.addDerivatives(i, [own, ...(terms.get(i) ?? [])]);
      return left ?? own;
    });
    const residuals = lefts.map((left, i) => g.sub(left, equations.states[i].rhs));
    const stated = [...residuals, ...expressionsOf({ ...equations, states: [] })];
    const jumps = terms.size > 0 && jumpsIn(equations) ? this.seenJumps(residuals) : undefined;
    const seen = stated.map((root, k) => jumps?.seenIn(root, k < residuals.length ? k : -1) ?? root);
    const staged = rewrite(g, seen, (node, [x, order]) => {
      if (node.op === "past" && inlined.includes(x.value))
        return historyOr(equations, equations.history.get(x.value) as Expr, order, g.apply("past", x, order));
      if (node.op !== "integral") return this.values.get(node);
      return this.add("integrals", printExpr(g, { ...node }), order, x).node;
    });
    const highest = this.solveHighest(staged.slice(0, lefts.length));
    for (const [y, [z, factor]] of this.memories) {
      const w = highest.get(this.standIn(y.value)) as Expr;
      states[y.value].rhs = g.add(z, g.mul(factor, equations.operator.continuous ? g.sub(w, this.atStart(w)) : w));
    }
    const solved = rewrite(g, [...staged, ...states.map(({ rhs }) => rhs)], (node) => highest.get(node));
    for (const [i, state] of states.entries()) state.rhs = solved[staged.length + i];
    const results = new Map(stated.map((node, k) => [node, solved[k]]));
    const core = (node: Expr): Expr => results.get(node) as Expr;
    // Output is made of states, so a past value that it needs becomes one.
    const asState = (node: Expr): Expr => this.add("delayedOutputs", printExpr(g, { ...node }), g.zero, node).node;
    // A switch on the past may repeat a slide, which only a right-hand side can follow.
    const slides = reachable(
      states.map(({ rhs }) => rhs),
      (node) => !node.onState,
    ).some(jumpsInState);
    const outputs = Array.from(equations.derived.values(), core).map((root) =>
      slides &&
      reachable([root]).some((node) => jumpsInState(node) && reachable([node]).some(({ op }) => op === "past"))
        ? asState(root)
        : root,
    );
    const derived = rewrite(g, outputs, (node) => (node.op === "past" ? asState(node) : undefined));
    const events = equations.events.map((event) => {
      const given = Array.from(event.jumps, ([target, value]): [Expr, Expr] => {
        const y = core(target);
        const isWholeOrder =
          y.op === "state" &&
          (y === target || (isWhole(target.args[1]) && y !== highest.get(this.standIn(target.args[0].value))));
        if (isWholeOrder && (y === target || y.value >= equations.shown)) return [y, core(value)];
        throw new ModelError(`${printExpr(g, target)} is not a state, so it cannot jump.`, event.where);
      });
      const values = new Map(given);
      return { ...event, args: event.args.map(core), jumps: jumps?.withInduced(values, event) ?? values };
    });
    const names = [...equations.derived.keys()];
    const leading = this.slopes.map((slope) => (isConstant(slope.node) ? slope : undefined));
    const history = new Map([...equations.history].filter(([i]) => !inlined.includes(i)));
    return {
      ...equations,
      states,
      events,
      leading,
      history,
      derived: new Map(derived.map((node, k) => [names[k], node])),
    };
  }
}
