import { NeedsUnrolling } from "../../symbolic/arrays.js";
import { type Expr, fold, type Graph, rewrite } from "../../symbolic/graph.js";
import type { Equations, Located, Slices, StateEquation } from "../equations.js";
import { jumpsIn, rewriteEquations } from "./expressions.js";

/** A value for each of `size` elements. */
function widened(g: Graph, node: Expr, size: number): Expr {
  return node.size === size ? node : g.gather(new Float64Array(size), [node]);
}

/** The elements of each state. A hidden one has as many as what it is made of. */
function sizesOf({ states, shown }: Equations, slices: Slices): number[] {
  let sizes = states.map(({ name }, i) => (i < shown ? slices.sizeOf(name) : 1));
  const sizeOf = (node: Expr, args: number[]): number => {
    if (node.op === "state") return sizes[node.value];
    return node.op === "gather" ? node.size : args.reduce((a, b) => Math.max(a, b), node.size);
  };
  for (let before: number[] = []; `${before}` !== `${sizes}`; ) {
    before = sizes;
    sizes = states.map(({ rhs, initial }, i) => {
      const parts = [rhs, ...initial.flatMap((value) => value?.node ?? [])];
      return i < shown ? sizes[i] : Math.max(sizes[i], ...fold(parts, sizeOf, ({ onState }) => !onState));
    });
  }
  return sizes;
}

/**
 * Up to here a slice of states has been one state. This gives each its columns in a row: its node then has the first
 * column as its index, and the slice's size.
 */
export function layOut(equations: Equations): Equations {
  const { graph: g, slices } = equations;
  if (!slices) return equations;
  if (jumpsIn(equations) && equations.states.length > equations.shown)
    throw new NeedsUnrolling(
      "jumps beside several derivatives, integrals or such an operator",
      equations.events[0].where,
    );
  const sizes = sizesOf(equations, slices);
  let column = 0;
  const nodes = sizes.map((size) => {
    column += size;
    return g.state(column - size, size);
  });
  const placed = (node: Expr): Expr | undefined => (node.op === "state" ? nodes[node.value] : undefined);
  const laid = rewriteEquations(equations, placed);
  const states = laid.states.map((state, i): StateEquation => {
    const wide = (value: Located | undefined): Located | undefined =>
      value && { ...value, node: widened(g, value.node, sizes[i]) };
    const memory = state.memory === undefined ? undefined : nodes[state.memory];
    if (memory && memory.size !== sizes[i]) throw new NeedsUnrolling("equal elements under such an operator");
    const rhs = widened(g, state.rhs, sizes[i]);
    return { ...state, node: nodes[i], rhs, initial: state.initial.map(wide), memory: memory?.value };
  });
  for (const { node, name } of states) g.names.set(node, name);
  const events = laid.events.map((event) => ({
    ...event,
    jumps: new Map(Array.from(event.jumps, ([state, value]) => [nodes[state.value], value])),
  }));
  const history = new Map(Array.from(laid.history, ([i, node]) => [i, widened(g, node, sizes[i])]));
  const places = [...(laid.delayPlaces ?? [])];
  const times = rewrite(
    g,
    places.map(([time]) => time),
    placed,
  );
  return { ...laid, states, events, history, delayPlaces: new Map(places.map(([, where], k) => [times[k], where])) };
}

/** A value for each column, from one for each state. */
export function perColumn<T>(states: readonly StateEquation[], of: (state: StateEquation, i: number) => T): T[] {
  const values: T[] = [];
  for (let i = 0; i < states.length; i++) {
    const value = of(states[i], i);
    for (let k = states[i].node.size; k > 0; k--) values.push(value);
  }
  return values;
}
