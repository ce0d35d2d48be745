import type { Bindings } from "../../symbolic/bindings.js";
import { atTime, type Expr, reachable } from "../../symbolic/graph.js";
import { isStepFunction } from "../../symbolic/smoothness.js";
import type { Equations, Located } from "../equations.js";

/** A value at a time: from `history` before the start, and else `value`. */
export function historyOr({ graph: g, start }: Equations, history: Expr, time: Expr, value: Expr): Expr {
  return g.choose(g.apply("lt", time, start.node), atTime(g, history, time), value);
}

/**
 * The states whose history is better written into the equations: it jumps, and is read at a time that depends on the
 * states. That time may slide along the jump, and does so as along any other threshold.
 */
export function jumpingHistories(equations: Equations, pasts: readonly Expr[], bindings: Bindings): number[] {
  const { graph, states, history, start } = equations;
  const read = new Set(pasts.filter(({ args }) => args[1].onState).map(({ args }) => args[0]));
  return [...history].flatMap(([i, before]) => {
    if (!read.has(states[i].node)) return [];
    const last = bindings.valueOf(atTime(graph, before, start.node));
    const first = bindings.valueOf((states[i].initial[0] as Located).node);
    const meets = Math.abs(last - first) <= 4 * Number.EPSILON * Math.abs(first);
    const jumps = reachable([before]).some((node) => node.onTime && (isStepFunction(node) || node.op === "mod"));
    return meets && !jumps ? [] : i;
  });
}
