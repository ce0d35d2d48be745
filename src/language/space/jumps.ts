// The times at which a field may jump. There it has a layer of no width, which no pieces resolve.
import type { StateEquation } from "../../problem/equations.js";
import { atTime, type Expr, reachable } from "../../symbolic/graph.js";
import { branchOf } from "../../symbolic/smoothness.js";
import type { Scope } from "../scope.js";
import { ofKind, type Statement } from "../syntax/tree.js";

/** Times that differ by less than this, beside their size and 1, are equal but for rounding. */
const NEAR = 1e-13;

/** A test that fails at the start, at the times of events, and where a boundary condition switches with t. */
export function isBetweenJumps(
  written: readonly Statement[],
  states: readonly StateEquation[],
  start: Expr,
  scope: Scope,
): Expr {
  const { graph: g } = scope;
  const conditions = states.filter(({ isAlgebraic }) => isAlgebraic).map(({ rhs }) => rhs);
  const branches = reachable(conditions, ({ op }) => op === "definite").flatMap(
    (node) => (node.onTime && !node.onState && branchOf(g, node)) || [],
  );
  for (const { token, args, from } of ofKind(written, "event")) {
    if (token.value === "at") branches.push(...args.map((time) => g.apply("gt", g.time, scope.build(time))));
    if (token.value === "every")
      branches.push(g.apply("floor", g.div(g.sub(g.time, from ? scope.build(from) : start), scope.build(args[0]))));
  }
  const near = g.mul(g.number(NEAR), g.add(g.one, g.apply("abs", g.time)));
  return branches
    .map((branch) => g.apply("eq", atTime(g, branch, g.sub(g.time, near)), atTime(g, branch, g.add(g.time, near))))
    .reduce((all, each) => g.apply("and", all, each), g.apply("gt", g.time, start));
}
