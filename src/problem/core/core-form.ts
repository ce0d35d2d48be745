import type { OperatorName } from "../../operators/list.js";
import { DEFAULT_OPERATOR, OPERATORS } from "../../operators/list.js";
import type { Warn } from "../../support/diagnostics.js";
import { warning } from "../../support/diagnostics.js";
import { ModelError } from "../../support/errors.js";
import type { Bindings } from "../../symbolic/bindings.js";
import type { Expr } from "../../symbolic/graph.js";
import { printExpr } from "../../symbolic/print.js";
import type { Equations, Located } from "../equations.js";
import { isSameOrder, slopesFor, wholeOr } from "../problem.js";
import { jumpsIn, solvedNodes } from "./expressions.js";
import { jumpingHistories } from "./inline-history.js";
import { choicesOf, hasLocalTerm, hasOwnIntegral, isWhole } from "./meaning.js";
import { Rewriting } from "./rewriting.js";

/** Rewrites derivatives, integrals and other operators into the core form, D^α y = f, by adding hidden states. */
export class CoreForm {
  private orderNodes: readonly Expr[] | undefined;
  /** For each state, the derivatives of it that the model holds besides that of its equation. */
  private readonly terms = new Map<number, Expr[]>();
  private readonly plain: boolean;

  constructor(private readonly equations: Equations) {
    const nodes = solvedNodes(equations);
    for (const node of nodes.filter(({ op }) => op === "derivative")) {
      this.terms.set(node.args[0].value, [...(this.terms.get(node.args[0].value) ?? []), node]);
    }
    const isRewritten = ({ op }: Expr): boolean => /^(derivative|integral|past|definite)$/.test(op);
    const { states, events, varyingOrders } = equations;
    this.plain =
      states.length > 0 && !nodes.some(isRewritten) && !varyingOrders && !events.some(({ restarts }) => restarts);
    this.integrals = nodes.filter(({ op }) => op === "integral");
    this.pasts = nodes.filter(({ op }) => op === "past");
  }

  private readonly integrals: readonly Expr[];
  private readonly pasts: readonly Expr[];

  /** The orders that are within rounding of a whole number or of another order, such as 2.2 − 1.2, with that value. */
  roundedOrders(bindings: Bindings): [Expr, number][] {
    const { terms, integrals, equations } = this;
    const hasOthers = terms.size + integrals.length > 0;
    this.orderNodes ??= [
      ...new Set([
        ...equations.states.map(({ order }) => order.node),
        ...[...terms.values(), integrals].flat().map(({ args }) => args[1]),
      ]),
    ];
    const known: number[] = [];
    return this.orderNodes.flatMap((node) => {
      const value = bindings.valueOf(node);
      const meant = (hasOthers ? known.find((other) => isSameOrder(value, other)) : undefined) ?? wholeOr(value);
      known.push(meant);
      return meant === value || Number.isNaN(value) ? [] : [[node, meant]];
    });
  }

  /** Checks the orders. The form depends on how they lie, which `key` tells. `highest` has each state's highest. */
  choose(bindings: Bindings, operator: OperatorName, start: number, warn: Warn): { key: string; highest: number[] } {
    const { graph, states } = this.equations;
    const choices = choicesOf(this.equations, operator).map(({ name }) => name);
    const strictest = choices.reduce((a, b) => (OPERATORS[b].highestOrder < OPERATORS[a].highestOrder ? b : a));
    const checked = (order: Expr, owner: () => string, where?: Located["where"]): number => {
      const value = bindings.valueOf(order);
      if (!(value >= 0 && value < 1e3))
        throw new ModelError(`the order of ${owner()} must be a positive number, got ${value}.`, where);
      const { highestOrder } = OPERATORS[strictest];
      if (value <= highestOrder || isWhole(order) || !where) return value;
      throw new ModelError(
        `${strictest} needs orders up to ${highestOrder}, but ${owner()} has ${value}. Use "operator ${DEFAULT_OPERATOR}".`,
        where,
      );
    };
    let key = `${operator} ${jumpingHistories(this.equations, this.pasts, bindings)}`;
    for (const node of this.integrals) checked(node.args[1], () => printExpr(graph, { ...node }));
    const highest = states.map(({ name, order, initial, isAlgebraic, statedOrder, transfer }, i) => {
      if (isAlgebraic) return 0;
      const others = this.terms.get(i)?.map(({ args }) => args[1]) ?? [];
      const orders = [order.node, ...others].map((node) => checked(node, () => name, order.where));
      const top = Math.max(...orders);
      if (others.length > 0 || choices.length > 1 || hasLocalTerm(operator))
        key += orders.map((b) => ` ${Math.floor(b) + Math.ceil(b)}${b === top ? "!" : ""}`);
      const { kernel } = OPERATORS[operator];
      if (kernel && others.length > 0)
        key += ` ${orders.map((b) => kernel.multiplier(b, [...bindings.valuesOf(this.equations.operator.args)]).power > 0)}`;
      // What a jump does to another state depends on how their orders lie.
      if (this.terms.size > 0 && jumpsIn(this.equations)) key += ` ${orders}`;
      const hasZero =
        others.some((node) => bindings.valueOf(node) === 0) || (orders[0] === 0 && order.node !== graph.zero);
      if (top > 0 && hasZero && bindings.valueOf((initial[0] as Located).node) !== 0)
        warn(
          warning(
            "order-zero",
            `D^0 ${name} is taken as ${name}, but an order just above 0 gives ${name} less its initial value.`,
          ),
        );
      const given = initial.slice(1).map((slope) => slope && bindings.valuesOf([slope.node])[0]);
      const stated = statedOrder && top === orders[0] ? checked(statedOrder, () => name, order.where) : top;
      // A transfer function starts from rest.
      if (!transfer) slopesFor({ name, order: stated || top, start, where: order.where }, given, warn);
      return stated;
    });
    return { key, highest };
  }

  build(bindings: Bindings, operator: OperatorName): Equations {
    if (this.plain && !hasLocalTerm(operator) && !hasOwnIntegral(operator)) return this.equations;
    return new Rewriting(this.equations, bindings, operator).finish(
      this.terms,
      jumpingHistories(this.equations, this.pasts, bindings),
    );
  }
}
