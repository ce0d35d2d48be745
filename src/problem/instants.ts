import { countBefore } from "../numerics/bisect.js";
import { ModelError } from "../support/errors.js";
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, fold, isConstant, reachable } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";
import { canRest } from "../symbolic/smoothness.js";
import type { Equations, EventEquation } from "./equations.js";
import { rangesFunction } from "./switches.js";

/** Refuses a condition that can be true only at instants, as it would fire by the luck of rounding. */
export function refuseInstants({ graph, states }: Equations, { args, where }: EventEquation, bindings: Bindings): void {
  const isCounter = ({ value }: Expr): boolean => {
    const { rhs } = states[countBefore(states.length, (i) => states[i].node.value < value)];
    return isConstant(rhs) && bindings.valuesOf([rhs]).every((rate) => rate === 0);
  };
  const neverRests = (node: Expr, parts: boolean[]): boolean =>
    node === graph.time || (node.op === "state" ? !isCounter(node) : !canRest(node) && parts.some(Boolean));
  const isInstant = ({ op, args: [a, b] }: Expr): boolean => {
    if (op !== "eq" && op !== "le" && op !== "ge") return false;
    const excess = op === "ge" ? graph.sub(b, a) : graph.sub(a, b);
    if (!fold([excess], neverRests, isConstant)[0]) return false;
    if (op === "eq") return true;
    // A state may come to rest on a bound, as at the floor of a tank.
    if (excess.onState && !reachable([excess]).some((node) => node.op === "mod")) return false;
    return rangesFunction([excess], bindings)([-Infinity, Infinity])(excess)[0] === 0;
  };
  const instant = reachable(args, isConstant).find((node) => !isConstant(node) && isInstant(node));
  if (!instant) return;
  throw new ModelError(
    `"${printExpr(graph, { ...instant })}" can be true only at instants, which rounding hits or misses. ` +
      'For a period write "every 7:", for given times "at 5, 12:", and for a crossing a bound that is passed, as in "y >= 1".',
    where,
  );
}
