import { type Expr, reachable, rewrite } from "../../symbolic/graph.js";
import type { Equations } from "../equations.js";
import { historyOr } from "./inline-history.js";

/** Every expression of a model that may vary. */
export function expressionsOf({ states, derived, events, varyingOrders }: Equations): Expr[] {
  return [
    ...states.flatMap(({ left, rhs }) => (left ? [left, rhs] : rhs)),
    ...derived.values(),
    ...(varyingOrders?.values() ?? []),
    ...events.flatMap(({ args, jumps }) => [...args, ...jumps.keys(), ...jumps.values()]),
  ];
}

export const derivativesIn = (equations: Equations): Expr[] =>
  solvedNodes(equations).filter(({ op }) => op === "derivative");

export const jumpsIn = ({ events }: Equations): boolean => events.some(({ jumps }) => jumps.size > 0);

/** The nodes that depend on the solution, each after its arguments. */
export const solvedNodes = (equations: Equations): Expr[] =>
  reachable(expressionsOf(equations), (node) => !node.onState).filter(({ onState }) => onState);

/** The equations with other nodes for some, as `rewrite` gives them. */
export function rewriteEquations(equations: Equations, change: Parameters<typeof rewrite>[2]): Equations {
  const { graph, states, derived, incidence, events, varyingOrders } = equations;
  const roots = [...expressionsOf(equations), ...incidence.values()];
  const copies = new Map(rewrite(graph, roots, change).map((node, k) => [roots[k], node]));
  const copy = (root: Expr): Expr => copies.get(root) as Expr;
  const copyValues = <Key>(map: ReadonlyMap<Key, Expr>): Map<Key, Expr> =>
    new Map(Array.from(map, ([key, node]) => [key, copy(node)]));
  return {
    ...equations,
    states: states.map((state) => ({ ...state, rhs: copy(state.rhs), left: state.left && copy(state.left) })),
    derived: copyValues(derived),
    incidence: copyValues(incidence),
    events: events.map((event) => ({ ...event, args: event.args.map(copy), jumps: copyValues(event.jumps) })),
    ...(varyingOrders && { varyingOrders: copyValues(varyingOrders) }),
  };
}

/** An expression's value at the start. `initialOf` gives that of a state. */
export function atStart(equations: Equations, root: Expr, initialOf: (state: Expr) => Expr): Expr {
  const { graph: g, start, history } = equations;
  return rewrite(g, [root], (node, args) => {
    const before = node.op === "past" ? history.get(node.args[0].value) : undefined;
    if (before) return historyOr(equations, before, args[1], args[0]);
    if (node.op === "integral" || node.op === "derivative") return g.zero;
    return node.op === "state" ? initialOf(node) : node === g.time ? start.node : undefined;
  })[0];
}

/** The initial value of a state. That of white noise counts as 0. */
export const initialOf =
  ({ states, graph }: Equations) =>
  (state: Expr): Expr =>
    states[state.value]?.initial[0]?.node ?? graph.zero;
