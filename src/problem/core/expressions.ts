import { type Expr, reachable } from "../../symbolic/graph.js";
import type { Equations } from "../equations.js";

/** Every expression of a model that may vary. */
export function expressionsOf({ states, derived, events }: Equations): Expr[] {
  return [
    ...states.flatMap(({ left, rhs }) => (left ? [left, rhs] : rhs)),
    ...derived.values(),
    ...events.flatMap(({ args, jumps }) => [...args, ...jumps.keys(), ...jumps.values()]),
  ];
}

export const derivativesIn = (equations: Equations): Expr[] =>
  reachable(expressionsOf(equations), (node) => !node.onState).filter(({ op }) => op === "derivative");

export const jumpsIn = ({ events }: Equations): boolean => events.some(({ jumps }) => jumps.size > 0);
