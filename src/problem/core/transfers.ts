import { DEFAULT_OPERATOR } from "../../operators/list.js";
import { ModelError } from "../../support/errors.js";
import { brief } from "../../support/rounding.js";
import type { Bindings } from "../../symbolic/bindings.js";
import type { Expr } from "../../symbolic/graph.js";
import type { Equations } from "../equations.js";
import { rewriteEquations } from "./expressions.js";
import { choicesOf } from "./meaning.js";
import type { Pass } from "./pass.js";

/** Checks that each transfer function is proper, and drops the terms above its degree, whose coefficients are 0. */
export function transfersPass(equations: Equations): Pass | undefined {
  const { graph: g } = equations;
  const blocks = equations.states.filter(({ transfer }) => transfer);
  if (blocks.length === 0) return undefined;
  return ({ bindings, operator }) => {
    if (choicesOf(equations, operator).some(({ name }) => name !== DEFAULT_OPERATOR))
      throw new ModelError(
        `a transfer function needs "operator ${DEFAULT_OPERATOR}", under which D^a is s^a.`,
        blocks[0].order.where,
      );
    const idle = blocks.flatMap(({ transfer, node, order: { where } }) => {
      const { above, below } = transfer as NonNullable<typeof transfer>;
      const [top, bottom] = [degreeOf(above, bindings), degreeOf(below, bindings)];
      if (bottom === -Infinity) throw new ModelError("this transfer function's denominator is 0.", where);
      if (top > bottom) {
        const cause = `this transfer function is improper: its numerator has s^${brief(top, 6)}, and its denominator only s^${brief(bottom, 6)}.`;
        throw new ModelError(
          `${cause} Multiply a controller by its plant first, or give it a filter such as 1/(1 + 0.01*s).`,
          where,
        );
      }
      const powers = [...above.keys(), ...below.keys()].filter((power) => bindings.valueOf(power) > bottom);
      return powers.map((power) => g.apply("derivative", node, power));
    });
    return {
      key: `${idle.map(({ id }) => id)}`,
      apply: (given) => rewriteEquations(given, (node) => (idle.includes(node) ? g.zero : undefined)),
    };
  };
}

function degreeOf(terms: ReadonlyMap<Expr, Expr>, bindings: Bindings): number {
  const sums = new Map<number, number>();
  for (const pair of terms) {
    const [power, coefficient] = bindings.valuesOf(pair);
    sums.set(power, (sums.get(power) ?? 0) + coefficient);
  }
  return Math.max(...[...sums].filter(([, sum]) => sum !== 0).map(([power]) => power));
}
