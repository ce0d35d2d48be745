import type { IntegralForm } from "../../operators/operator.js";
import { ModelError } from "../../support/errors.js";
import { differentiate } from "../../symbolic/derivative.js";
import { type Expr, isConstant, reachable, rewrite } from "../../symbolic/graph.js";
import { linearParts } from "../../symbolic/linear.js";
import { printExpr } from "../../symbolic/print.js";
import { jumpsInState } from "../../symbolic/smoothness.js";
import type { Equations, Located } from "../equations.js";
import { expressionsOf, jumpsIn } from "./expressions.js";
import { HiddenStates } from "./hidden-states.js";
import { historyOr } from "./inline-history.js";
import { hasLocalTerm, hasOwnIntegral, integralFormOf, isWhole } from "./meaning.js";
import type { Draft } from "./pieces.js";
import { OperatorPieces } from "./pieces.js";
import type { JumpStates } from "./seen-jumps.js";
import { SeenJumps } from "./seen-jumps.js";

/** Rewrites the equations into the core form, for one arrangement of the orders. */
export class Rewriting extends HiddenStates {
  /** What stands for each derivative. At first a stand-in takes the place of each state's highest, w. */
  private readonly values = new Map<Expr, Expr>();
  /** For a state that an operator makes algebraic: the state that holds its memory, and the factor of w. */
  private readonly memories = new Map<Expr, readonly [memory: Expr, factor: Expr]>();
  /** For each state: its highest order, and the states that hold it and its whole derivatives. */
  private readonly highest: number[] = [];
  private readonly chains: Expr[][] = [];
  /** For each fractional derivative under such an operator: a form of it that sees jumps. */
  private readonly seeing = new Map<Expr, () => Expr>();

  private pieces: OperatorPieces | undefined;
  private readonly slopes: Located[] = [];

  /** Whether the state's derivatives are left to `OperatorPieces`. */
  private addPieces(index: number, terms: readonly Expr[]): boolean {
    const { choices, equations, orders } = this;
    const fractional = terms.filter(({ args }) => !isWhole(args[1]));
    const hasLocal = choices.some(({ name }) => hasLocalTerm(name));
    const varies = fractional.some(({ args }) => orders.has(args[1]));
    const restarts = equations.events.some(({ restarts }) => restarts);
    if (fractional.length === 0 || !(choices.length > 1 || (hasLocal && (varies || restarts)))) return false;
    const [term] = fractional;
    const order = term.args[1];
    if (terms.some((other) => other !== term) || this.bindings.valueOf(order) > 1)
      throw this.refusal(
        index,
        "may have only one derivative, of an order up to 1, where the operator changes, or has a local term and restarts or varies its order.",
      );
    const open =
      varies &&
      !equations.piecewiseOrders?.has(order) &&
      choices.find(({ name, integral }) => hasLocalTerm(name) && !integral);
    if (open)
      throw this.refusal(
        index,
        `has an order that varies, which under ${open.name} is served only in the integral equation that published codes solve. To choose that, write "operator ${open.name} integral".`,
      );
    this.pieces ??= new OperatorPieces(equations, choices, {
      add: (...given) => this.add(...given),
      present: (each) => orders.get(each)?.node ?? each,
      afterEvent: (each) =>
        (equations.piecewiseOrders?.has(each) ? equations.varyingOrders?.get(each) : orders.get(each)?.node) ?? each,
      kernelOf: (each, choice) => this.kernelOf(each, choice),
    });
    this.pieces.add(this.states[index], order, this.standIn(index));
    this.values.set(term, this.standIn(index));
    this.highest.push(this.bindings.valueOf(order));
    this.chains.push([this.states[index].node]);
    return true;
  }

  /**
   * With w = D^a y the highest derivative, whole ones are a chain of states, and D^b y = I^(⌈b⌉−b) of the next whole one,
   * or I^(a−b) w. So no hidden state grows with Taylor terms that cancel.
   */
  private addDerivatives(index: number, terms: readonly Expr[]): void {
    if (this.addPieces(index, terms)) return;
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
    if (!isWhole(a)) chain[chain.length - 1].kernel ??= this.kernelOf(a, this.choices[0]);
    if (
      hasOwnIntegral(operator) &&
      terms.some((term) => isWhole(term.args[1]) !== isWhole(a) && orderOf(term) === 1 && !isWhole(a))
    )
      throw this.refusal(
        index,
        `has its order 1 both under ${operator} and as an ordinary derivative. Write both with a prime, or lower the order.`,
      );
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
      else if (hasOwnIntegral(operator) && !isWhole(b) && (value !== w || isWhole(a)))
        value = this.addLower(index, term, a, whole);
      else if (Number.isInteger(order)) value = g.div(value, formOf(b).weight);
      else if (value !== w && hasLocalTerm(operator)) value = addMemory(b, (z, factor) => g.div(g.sub(y, z), factor));
      else if (value !== w) value = this.addLower(index, term, a, whole);
      else if (b !== a && (this.orders.has(a) || this.orders.has(b)))
        throw this.refusal(index, "may have only one derivative below order 1 if an order varies.");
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
  private solveHighest(stated: readonly Expr[]): Map<Expr, Expr> {
    const { g, equations } = this;
    // The derivative of a formula is known, and so couples no equations.
    const known = (node: Expr): Expr | undefined => {
      const state =
        node.op === "state" && node.value < -equations.shown ? equations.states[-1 - node.value] : undefined;
      return state && !state.left && !state.rhs.onState ? state.rhs : undefined;
    };
    const residuals =
      equations.states.length > equations.shown
        ? [...rewrite(g, stated.slice(0, equations.shown), known), ...stated.slice(equations.shown)]
        : stated;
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

  private seenJumps(residuals: readonly Expr[]): SeenJumps {
    const { g, chains } = this;
    const addResponse: JumpStates["addResponse"] = (term, source, order) => {
      if (this.pieces || hasOwnIntegral(this.operator))
        throw this.refusal(
          term.args[0].value,
          "may jump under this operator only if no other line reads its derivative.",
        );
      const state = this.add("severalDerivatives", printExpr(g, { ...term }), g.sub(g.one, order), g.zero);
      state.kernel = this.varyingKernel(order, "complement");
      this.lower.push(state.node);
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
      if (node.op === "past" && !/^(state|integral)$/.test(node.args[0].op))
        return g.apply("past", this.delayedState(node.args[0], x), order);
      if (node.op === "past" && inlined.includes(x.value))
        return historyOr(equations, equations.history.get(x.value) as Expr, order, g.apply("past", x, order));
      if (node.op !== "integral") return this.values.get(node);
      const state = this.add("integrals", printExpr(g, { ...node }), order, x);
      state.kernel = this.varyingKernel(order, "integral");
      return state.node;
    });
    const highest = this.solveHighest(staged.slice(0, lefts.length));
    for (const [y, [z, factor]] of this.memories) {
      const w = highest.get(this.standIn(y.value)) as Expr;
      states[y.value].rhs = g.add(z, g.mul(factor, equations.operator.continuous ? g.sub(w, this.atStart(w)) : w));
    }
    const withHighest = (root: Expr): Expr => rewrite(g, [root], (node) => highest.get(node))[0];
    this.pieces?.start((root) => this.atStart(withHighest(root)));
    const solved = rewrite(g, [...staged, ...states.map(({ rhs }) => rhs)], (node) => highest.get(node));
    for (const [i, state] of states.entries()) state.rhs = solved[staged.length + i];
    const results = new Map(stated.map((node, k) => [node, solved[k]]));
    const core = (node: Expr): Expr => results.get(node) as Expr;
    const held: [Expr, Expr][] = [];
    for (const [order, formula] of equations.varyingOrders ?? []) {
      const state = this.orders.get(order) as Draft;
      if (equations.piecewiseOrders?.has(order)) held.push([state.node, core(formula)]);
      else state.rhs = core(formula);
    }
    const remembering = states.flatMap(({ addedFor, order }, i) =>
      addedFor === "integrals" || isWhole(order.node) ? [] : i,
    );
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
    const [windows, pasts] = ["definite", "past"].map(
      (op) => (node: Expr) => (node.op === op ? asState(node) : undefined),
    );
    const derived = rewrite(g, rewrite(g, outputs, windows), pasts);
    // Without any state, the steps follow the formulas.
    if (states.length === 0) derived.forEach(asState);
    const events = equations.events.map((event) => {
      const given = Array.from(event.jumps, ([target, value]): [Expr, Expr] => {
        const y = core(target);
        const isWholeOrder =
          y.op === "state" &&
          (y === target || (isWhole(target.args[1]) && y !== highest.get(this.standIn(target.args[0].value))));
        if (isWholeOrder && (y === target || y.value >= equations.shown)) return [y, core(value)];
        throw new ModelError(`${printExpr(g, target)} is not a state, so it cannot jump.`, event.where);
      });
      const values = jumps?.withInduced(new Map(given), event) ?? new Map(given);
      if (!event.restarts) return { ...event, args: event.args.map(core), jumps: values };
      const begun = this.pieces?.restart(event).map(([state, value]) => [state, withHighest(value)] as const) ?? [];
      const cleared = this.lower.map((state) => [state, g.zero] as const);
      return {
        ...event,
        args: event.args.map(core),
        jumps: new Map([...held, ...begun, ...cleared, ...values]),
        forgets: remembering,
      };
    });
    const names = [...equations.derived.keys()];
    const leading = this.slopes.map((slope) => (isConstant(slope.node) ? slope : undefined));
    const history = new Map([...this.history].filter(([i]) => !inlined.includes(i)));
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
