import { type Expr, type Graph, isConstant } from "./graph.js";

/** Up to this many corners, a chain of `if` is as quick as a search. */
const LONGEST_CHAIN = 8;

function chainOfIfs(g: Graph, x: Expr, times: readonly Expr[], values: readonly Expr[]): Expr {
  const before = (time: Expr, a: Expr, b: Expr): Expr => g.apply("if", g.apply("lt", x, time), a, b);
  let result = values[values.length - 1];
  for (let k = times.length - 1; k > 0; k--) {
    const slope = g.apply("div", g.apply("sub", values[k], values[k - 1]), g.apply("sub", times[k], times[k - 1]));
    const line = g.apply("add", values[k - 1], g.apply("mul", slope, g.apply("sub", x, times[k - 1])));
    result = before(times[k], line, result);
  }
  return before(times[0], values[0], result);
}

/**
 * Two lists, joined by straight lines. A table of time is one node with a search. Where a state picks the place, each
 * corner must be a threshold of its own, so that is a chain of `if`. Times that are set out of order give NaN.
 */
export function interpolation(g: Graph, x: Expr, times: Expr, values: Expr): Expr {
  const isTable = times.args.length > LONGEST_CHAIN && !x.onState && isConstant(times) && isConstant(values);
  const result = isTable ? g.apply("interpolate", x, times, values) : chainOfIfs(g, x, times.args, values.args);
  const rises = times.args
    .slice(1)
    .flatMap((to, k) => (to.op === "number" && times.args[k].op === "number" ? [] : g.apply("le", times.args[k], to)));
  if (rises.length === 0) return result;
  const rising = rises.reduce((a, b) => g.apply("and", a, b));
  return g.apply("if", rising, result, g.number(NaN));
}

/** The slope of the line that `x` lies on, and 0 beyond the ends. */
export function slopeOfTable(g: Graph, x: Expr, times: Expr, values: Expr): Expr {
  const k = g.apply("search", x, times);
  const change = (list: Expr): Expr => g.sub(g.apply("entry", g.add(k, g.one), list), g.apply("entry", k, list));
  return g.mul(change(values), g.div(g.one, change(times)), "chain");
}
