import { ModelError } from "../../support/errors.js";
import { differentiate } from "../../symbolic/derivative.js";
import { type Expr, isConstant } from "../../symbolic/graph.js";
import { printExpr } from "../../symbolic/print.js";
import type { Equations } from "../equations.js";
import { searchSwitches, timeBranches } from "../switches.js";
import { atStart, initialOf, rewriteEquations, solvedNodes } from "./expressions.js";
import type { Pass, Setting } from "./pass.js";

/** Where one number must stand for an order that varies, as in step control, it is the first, kept within these. */
const NOMINAL = { least: 0.05, most: 0.95 };
/** So many switches of an order are matched with restarts. */
const MOST_MATCHED = 10_000;

export const orderRangeText = (name: string, fact: string): string =>
  `the order ${name} ${fact}, but an order that varies must stay above 0 and at most 1`;

/** Whether an order is constant from each restart to the next. The two meanings of an order that varies then agree. */
function isPiecewise({ graph: g, events }: Equations, order: Expr, { bindings, start, end }: Setting): boolean {
  const restarts = events.filter(({ restarts, trigger }) => restarts && trigger !== "when");
  if (restarts.length === 0 || order.onState || differentiate(g, [order], g.time)[0] !== g.zero) return false;
  const find = searchSwitches(g, timeBranches(g, [order]), bindings, end, () => {});
  const isRestart = (time: number): boolean =>
    restarts.some(({ trigger, args, from, until }) => {
      const times = bindings.valuesOf(args);
      if (trigger === "at") return times.includes(time);
      const periods = (time - (from ? bindings.valueOf(from) : start)) / times[0];
      return (
        periods > -0.5 &&
        Math.abs(periods - Math.round(periods)) < 1e-12 * periods + 1e-15 &&
        !(until && time > bindings.valueOf(until))
      );
    });
  for (let next = find(start), count = 0; next && next.after < end; next = find(next.after))
    if (!isRestart(next.time) || ++count > MOST_MATCHED) return count > MOST_MATCHED;
  return true;
}

/** Puts a parameter in the place of each order that varies, so that the core form can arrange it among the others. */
export function varyingOrdersPass(equations: Equations): Pass | undefined {
  const { graph: g, states } = equations;
  const hasOrder = ({ op }: Expr): boolean => op === "derivative" || op === "integral";
  const stated = [
    ...states.map(({ order }) => order.node),
    ...solvedNodes(equations)
      .filter(hasOrder)
      .map(({ args }) => args[1]),
  ];
  const varying = [...new Set(stated.filter((order) => !isConstant(order)))];
  if (varying.length === 0) return undefined;
  const firsts = varying.map((order) => atStart(equations, order, initialOf(equations)));
  const nominal = varying.map((order, k) =>
    g.parameter(
      printExpr(g, order),
      g.apply("min", g.apply("max", firsts[k], g.number(NOMINAL.least)), g.number(NOMINAL.most)),
    ),
  );
  return (setting) => {
    setting.bindings.valuesOf(firsts).forEach((first, k) => {
      if (first >= 0 && first <= 1) return;
      const { where } = (states.find(({ order }) => order.node === varying[k]) ?? { order: equations.start }).order;
      throw new ModelError(`at the start, ${orderRangeText(printExpr(g, varying[k]), `is ${first}`)}.`, where);
    });
    const piecewise = varying.map((order) => isPiecewise(equations, order, setting));
    const apply = (given: Equations): Equations => {
      const written = rewriteEquations(
        { ...given, varyingOrders: new Map(nominal.map((node, k) => [node, varying[k]])) },
        (node, [x]) => {
          const k = hasOrder(node) ? varying.indexOf(node.args[1]) : -1;
          return k < 0 ? undefined : g.apply(node.op as "derivative" | "integral", x, nominal[k]);
        },
      );
      return {
        ...written,
        piecewiseOrders: new Set(nominal.filter((_, k) => piecewise[k])),
        states: written.states.map((state) => {
          const k = varying.indexOf(state.order.node);
          return k < 0 ? state : { ...state, order: { ...state.order, node: nominal[k] }, statedOrder: firsts[k] };
        }),
      };
    };
    return { key: `${piecewise}`, apply };
  };
}
