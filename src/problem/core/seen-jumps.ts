// An event is the limit of a short pulse. So a jump J of y at t* adds J·(t − t*)^−b/Γ(1 − b) to D^b y, wherever that is
// not the leading derivative of y's own equation. A whole derivative that is itself a state does not change.

import { ModelError } from "../../support/errors.js";
import { brief, rounded } from "../../support/rounding.js";
import type { Bindings } from "../../symbolic/bindings.js";
import { type Expr, type Graph, isConstant, reachable, rewrite } from "../../symbolic/graph.js";
import { linearIn } from "../../symbolic/linear.js";
import { printExpr } from "../../symbolic/print.js";
import type { Equations, EventEquation } from "../equations.js";

/** Above this order, too much of t^−b lies within the shortest step that a double can hold. */
const MOST_SINGULAR = 0.96;

/** The hidden states of the core form, as far as jumps concern them. */
export interface JumpStates {
  /** For each state, the states that hold it and its whole derivatives. */
  readonly chains: readonly (readonly Expr[])[];
  /** Under a kernel that is not singular, a fractional derivative that sees jumps. Else undefined. */
  withMemory(term: Expr): Expr | undefined;
  /** Adds the state Σ J·(t − t*)^−order/Γ(1 − order), over the jumps of `source`. */
  addResponse(term: Expr, source: Expr, order: Expr): Expr;
}

/** A state that jumps by `factor` times the jump of `source`. */
interface Induced {
  readonly target: Expr;
  readonly source: Expr;
  readonly factor: Expr;
}

export class SeenJumps {
  private readonly g: Graph;
  /** Each state that may jump, with an event that makes it. */
  private readonly jumping = new Map<Expr, EventEquation>();
  private readonly induced: Induced[] = [];
  private readonly responses = new Map<string, Expr>();

  /** `residuals` are the equations as left − right, and `highest` their orders. */
  constructor(
    private readonly equations: Equations,
    private readonly bindings: Bindings,
    private readonly hidden: JumpStates,
    private readonly residuals: readonly Expr[],
    private readonly highest: readonly number[],
  ) {
    this.g = equations.graph;
    for (const event of equations.events) {
      for (const target of event.jumps.keys()) {
        const state = target.op === "state" ? target : hidden.chains[target.args[0].value][this.orderOf(target)];
        if (state && !this.jumping.has(state)) this.jumping.set(state, event);
      }
    }
    const terms = residuals.map((residual) => derivativesIn(residual));
    // The map grows as one jump induces another.
    for (const source of this.jumping.keys()) {
      for (const [i, own] of terms.entries()) for (const term of own) this.induce(i, term, source);
    }
  }

  private orderOf(term: Expr): number {
    return this.bindings.valueOf(term.args[1]);
  }

  /** Where a jump of `source` makes the term like (t − t*)^−p, returns p; else 0. `user` is the equation, or −1. */
  private singularity(term: Expr, source: Expr, user: number): number {
    const [owner, order] = [term.args[0].value, this.orderOf(term)];
    const k = this.hidden.chains[owner].indexOf(source);
    const isHighest = order === this.highest[owner];
    if (k < 0 || (isHighest ? owner === user : Number.isInteger(order))) return 0;
    return Math.max(0, order - k);
  }

  /** In an equation of order a, that term adds (t − t*)^(a − p) to the state: a jump of derivative a − p, if that is whole. */
  private induce(user: number, term: Expr, source: Expr): void {
    const { g, hidden } = this;
    const p = this.singularity(term, source, user);
    const gain = rounded(this.highest[user] - p, 12);
    if (p === 0 || (p < 1 && gain > 0) || hidden.withMemory(term)) return;
    const { name } = this.equations.states[user];
    const target = hidden.chains[user][gain];
    if (!target)
      throw this.refusal(term, source, gain < 0 ? `makes ${name} infinite` : `is too sharp to follow in ${name}`);
    const residual = this.residuals[user];
    const leading = derivativesIn(residual).filter(
      (other) => other.args[0].value === user && this.orderOf(other) === this.highest[user],
    );
    const [own, ...slopes] = [term, ...leading].map((node) => this.coefficient(residual, node));
    if (!own || slopes.includes(undefined))
      throw this.refusal(term, source, `leaves the jump of ${name} open, as its coefficient varies`);
    const slope = (slopes as Expr[]).reduce((sum, part) => g.add(sum, part));
    this.induced.push({ target, source, factor: g.neg(g.div(own, slope)) });
    if (!this.jumping.has(target)) this.jumping.set(target, this.jumping.get(source) as EventEquation);
  }

  private coefficient(residual: Expr, term: Expr): Expr | undefined {
    const slope = linearIn(this.g, residual, term, isConstant)?.[1];
    return slope && isConstant(slope) ? slope : undefined;
  }

  private refusal(term: Expr, source: Expr, effect: string): ModelError {
    const { g } = this;
    const cause = `${printExpr(g, { ...term })} sees this jump of ${printExpr(g, source)}, which ${effect}.`;
    const remedy = "In place of the event, write a rate that acts for a short time.";
    return new ModelError(`${cause} ${remedy}`, this.jumping.get(source)?.where);
  }

  /** An equation's residual, or for `user` −1 any other expression, with each derivative's response to jumps. */
  seenIn(root: Expr, user = -1): Expr {
    const { g, hidden } = this;
    return rewrite(g, [root], (term) => {
      if (term.op !== "derivative") return undefined;
      let sum = term;
      hidden.chains[term.args[0].value].forEach((source, k) => {
        const p = this.jumping.has(source) ? this.singularity(term, source, user) : 0;
        if (p === 0 || Number.isInteger(p)) return;
        const withMemory = hidden.withMemory(term);
        if (withMemory) sum = withMemory;
        else if (user < 0 || (p < 1 && rounded(this.highest[user] - p, 12) > 0))
          sum = g.add(sum, this.response(term, source, k));
      });
      return sum;
    })[0];
  }

  private response(term: Expr, source: Expr, k: number): Expr {
    const { g, responses } = this;
    const p = this.orderOf(term) - k;
    if (p > MOST_SINGULAR) throw this.refusal(term, source, `makes it like t^-${brief(p)}: too sharp to follow`);
    const key = `${source.id} ${p}`;
    const response = responses.get(key) ?? this.hidden.addResponse(term, source, g.sub(term.args[1], g.number(k)));
    responses.set(key, response);
    return response;
  }

  /** An event's new values, by state, with those that they induce. A value that the event gives is final. */
  withInduced(given: ReadonlyMap<Expr, Expr>, event: EventEquation): Map<Expr, Expr> {
    const { g, induced } = this;
    const values = new Map(given);
    const changeOf = (state: Expr, path: readonly Expr[]): Expr => {
      if (values.has(state)) return g.sub(values.get(state) as Expr, state);
      if (path.includes(state)) {
        const cause = `the jumps of ${printExpr(g, state)} and ${printExpr(g, path[path.length - 1])} depend on each other.`;
        throw new ModelError(`${cause} Give both their new values.`, event.where);
      }
      const parts = induced.filter(({ target }) => target === state);
      return parts.reduce(
        (sum, { source, factor }) => g.add(sum, g.mul(factor, changeOf(source, [...path, state]))),
        g.zero,
      );
    };
    for (const { target } of induced) {
      const change = values.has(target) ? g.zero : changeOf(target, []);
      if (change !== g.zero) values.set(target, g.add(target, change));
    }
    return values;
  }
}

const derivativesIn = (root: Expr): Expr[] => reachable([root], isConstant).filter(({ op }) => op === "derivative");
