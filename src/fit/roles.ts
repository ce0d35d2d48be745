import { solvedNodes } from "../problem/core/expressions.js";
import type { Problem } from "../problem/problem.js";
import { reachable } from "../symbolic/graph.js";

/** What a parameter is, where it is no rate or size. `time` and `period` are those of an event. */
export type Role = "order" | "delay" | "time" | "period" | undefined;

/** The order of each derivative and integral, as the model states them. Those of the core form follow from these. */
export function statedOrders({ symbolic, orders }: Problem): number[] {
  if (!symbolic) return [...orders];
  const terms = solvedNodes(symbolic.stated).filter(({ op }) => op === "derivative" || op === "integral");
  const nodes = [...symbolic.stated.states.map(({ order }) => order.node), ...terms.map(({ args }) => args[1])];
  return [...symbolic.bindings.valuesOf(nodes)];
}

/** The role of a parameter that is itself a delay, or an event's time or period. */
export function timingRole({ symbolic }: Problem, name: string): Role {
  const node = symbolic?.stated.parameters.get(name)?.node;
  if (!symbolic || !node) return undefined;
  const { graph, events } = symbolic.stated;
  const timed = events.find(({ args }) => args.includes(node));
  if (timed) return timed.trigger === "at" ? "time" : "period";
  const before = graph.sub(graph.time, node);
  return solvedNodes(symbolic.stated).some(({ op, args }) => op === "past" && args[1] === before) ? "delay" : undefined;
}

/** Whether an event's time or condition depends on a parameter. Fitted values jump as the event passes their times. */
export function movesEvents({ symbolic }: Problem, name: string): boolean {
  const node = symbolic?.stated.parameters.get(name)?.node;
  return node !== undefined && reachable(symbolic?.stated.events.flatMap(({ args }) => args) ?? []).includes(node);
}
