import { type Expr, isConstant, reachable } from "../../symbolic/graph.js";
import type { Equations, StateEquation } from "../equations.js";
import { expressionsOf, rewriteEquations } from "./expressions.js";
import type { Pass } from "./pass.js";

/** The name of the state that counts the time since the start. */
export const ELAPSED = "the time since the start";

/**
 * Much of the integral of (t − t₀)^−p can lie within one rounding of t₀, unless that is 0. So such a power reads a state
 * that counts from 0, which steps far shorter than that rounding still move.
 */
export function singularStartPass(equations: Equations): Pass | undefined {
  const { graph: g, start } = equations;
  if (start.node === g.zero) return undefined;
  const nodes = reachable(expressionsOf({ ...equations, derived: new Map(), events: [] }), isConstant);
  const divisors = new Set(nodes.flatMap(({ op, args }) => (op === "div" ? args[1] : [])));
  for (const { op, args } of divisors) if (op === "mul") for (const arg of args) divisors.add(arg);
  const isShifted = ({ op, args }: Expr): boolean => op === "sub" && args[0] === g.time && isConstant(args[1]);
  const powers = nodes.filter(({ op, args }) => (op === "sqrt" || op === "pow") && isShifted(args[0]));
  if (powers.length === 0) return undefined;
  return ({ bindings, start: time }) => {
    const singular = powers.filter((node) => {
      const [{ args }, exponent] = node.args;
      const mayFall =
        divisors.has(node) || (exponent !== undefined && !(isConstant(exponent) && bindings.valueOf(exponent) >= 0));
      return time !== 0 && mayFall && bindings.valueOf(args[1]) === time;
    });
    const apply = (given: Equations): Equations => {
      if (singular.length === 0) return given;
      const node = g.state(given.states.length);
      const elapsed: StateEquation = {
        name: ELAPSED,
        node,
        order: { ...start, node: g.one },
        rhs: g.one,
        initial: [{ ...start, node: g.zero }],
      };
      const { states } = rewriteEquations(given, (part, [, ...rest]) =>
        singular.includes(part) ? g.apply(part.op as "pow" | "sqrt", node, ...rest) : undefined,
      );
      return { ...given, states: [...states, elapsed] };
    };
    return { key: `${singular.map(({ id }) => id)}`, apply };
  };
}
