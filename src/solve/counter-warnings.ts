import { counters, symbolicDependence } from "../problem/counters.js";
import type { Problem, Symbolic } from "../problem/problem.js";
import type { Diagnostic, Wording } from "../support/diagnostics.js";
import { warning } from "../support/diagnostics.js";
import { brief } from "../support/rounding.js";
import type { Expr } from "../symbolic/graph.js";
import { reachable } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";
import { flatten, summands } from "../symbolic/terms.js";

/** Orders that differ by less than this count alike, to well within any data's error. */
const SAME_ORDER = 1e-4;
/** An indexed model may have a counter for each of many groups. */
const TOLD = 3;

/** The factors of each term of a right-hand side. */
function flowsOf(rhs: Expr): (readonly Expr[])[] {
  const opens = ({ onState }: Expr): boolean => onState;
  return summands(rhs, opens).map((term) => flatten(term).factors);
}

/**
 * Whether a counter's term is a multiple of a flow. It must have the flow's rate too, unless it is a product of
 * states: `cost*I` adds up days of illness, and is no count of `gamma*I`.
 */
function isShareOf(term: readonly Expr[], flow: readonly Expr[]): boolean {
  const [own, theirs] = [term, flow].map((factors) => factors.filter(({ onState }) => onState));
  if (theirs.length === 0 || own.length !== theirs.length || !theirs.every((node) => own.includes(node))) return false;
  const hasRate = (node: Expr): boolean => term.includes(node) || (node.op === "pow" && term.includes(node.args[0]));
  return theirs.length > 1 || (flow.length > 1 && flow.every(hasRate));
}

/** Something that adds up a rate at order 1, and how to write it with another order. */
interface Count {
  readonly node: Expr;
  readonly name: string;
  readonly rate: Expr;
  rewritten(order: string): string;
}

/** The counters of order 1, and the plain integrals that no equation uses. */
function countsOf({ stated, bindings }: Symbolic, counting: readonly number[], orders: readonly number[]): Count[] {
  const { graph, states, derived } = stated;
  const integralsIn = (roots: Expr[]): Expr[] =>
    reachable(roots, (node) => !node.onState).filter(({ op }) => op === "integral");
  const reported = integralsIn([...derived.values()]).filter(({ args }) => bindings.valueOf(args[1]) === 1);
  const used = reported.length > 0 ? integralsIn(states.map(({ rhs }) => rhs)) : [];
  const ofStates = counting
    .filter((i) => orders[i] === 1)
    .map((i): Count => {
      const { node, name, rhs } = states[i];
      return { node, name, rate: rhs, rewritten: (order) => `"D^${order} ${name} = …" for "${name}' = …"` };
    });
  const ofIntegrals = reported
    .filter((node) => !used.includes(node))
    .map((node): Count => {
      const [rate] = node.args;
      const text = printExpr(graph, rate);
      const rewritten = (order: string): string => `"integral(${text}, ${order})" for "integral(${text})"`;
      return { node, name: graph.names.get(node) ?? `integral(${text})`, rate, rewritten };
    });
  return [...ofStates, ...ofIntegrals];
}

/** What adds up a flow at order 1, where the states between which it runs have another. Nodes are the stated ones. */
export function miscounted({
  symbolic,
  highest: orders,
}: Pick<Problem, "symbolic" | "highest">): { node: Expr; wording: Wording }[] {
  const isOrdinary = (order: number): boolean => Math.abs(order - 1) < SAME_ORDER;
  if (!symbolic || orders.every(isOrdinary)) return [];
  const { stated, equations } = symbolic;
  if (!orders.includes(1) && equations.states.length === orders.length) return [];
  const { states, graph } = stated;
  const counting = counters(symbolicDependence(stated), stated.infected);
  const counts = countsOf(symbolic, counting, orders);
  const flows = counts.length > 0 ? states.map(({ rhs }) => flowsOf(rhs)) : [];
  const others = Array.from(states.keys()).filter((i) => !counting.includes(i));
  return counts.flatMap(({ node, name, rate, rewritten }) => {
    const terms = flowsOf(rate);
    const sources = others.filter((i) => flows[i].some((flow) => terms.some((term) => isShareOf(term, flow))));
    if (sources.length === 0 || sources.some((i) => isOrdinary(orders[i]))) return [];
    const [source, order] = [states[sources[0]], brief(orders[sources[0]])];
    const wording =
      `${name} has order 1, but counts a flow of ${source.name}, which has order ${order}. So it is ` +
      `not the number who moved: it can pass the population, and a share in it depends on the unit of time. ` +
      `Write ${rewritten(graph.names.get(source.order.node) ?? order)}.`;
    return { node, wording };
  });
}

export function counterWarnings(problem: Problem): Diagnostic[] {
  const wordings = miscounted(problem.loops ?? problem).map(({ wording }) => wording);
  const more = wordings.length - TOLD;
  const told = more > 0 ? [...wordings.slice(0, TOLD), `the same holds for ${more} more of the counters.`] : wordings;
  return told.map((wording) => warning("counter", wording));
}
