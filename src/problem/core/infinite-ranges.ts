import { integrateOver } from "../../numerics/quadrature.js";
import { ModelError } from "../../support/errors.js";
import type { Equations } from "../equations.js";
import { weightParts } from "./distributed.js";
import { rewriteEquations, solvedNodes } from "./expressions.js";
import type { Pass } from "./pass.js";

/** An infinite range is cut where the rest of the weight is this share of the whole. */
const TAIL = 1e-14;
/** The lengths that are tried are √2 to these powers. */
const POWERS = { least: -80, most: 60 };

/** Cuts the infinite range of a distributed delay, so that the past that it reads has a bound. */
export function infiniteRangesPass(equations: Equations): Pass | undefined {
  const { graph: g, places } = equations;
  const integrals = (places.size > 0 ? solvedNodes(equations) : []).filter(
    ({ op, args }) => op === "definite" && args.some(({ value }) => Math.abs(value) === Infinity),
  );
  if (integrals.length === 0) return undefined;
  const parts = integrals.map((node) => weightParts(equations, node));
  return ({ bindings }) => {
    const lengths = parts.map(([f, x, ...limits], k) => {
      const weight = bindings.functionOf(f, x);
      const [near, far] = [...bindings.valuesOf(limits)].sort((a, b) => Math.abs(a) - Math.abs(b));
      let whole = 0;
      for (let power = POWERS.least, last = 0; power <= POWERS.most && Number.isFinite(near); power++) {
        const length = Math.sign(far) * Math.SQRT2 ** power;
        const part = Math.abs(integrateOver((s) => Math.abs(weight(s)), near + last, near + length));
        whole += part;
        if (
          part < TAIL * whole &&
          Math.abs(integrateOver((s) => Math.abs(weight(s)), near + length, far)) < TAIL * whole
        )
          return length;
        last = length;
      }
      const cause =
        "over an infinite range, an integral of the past needs a weight that dies out about as fast as an exponential.";
      throw new ModelError(`${cause} Give it a finite limit.`, places.get(integrals[k]));
    });
    const apply = (given: Equations): Equations =>
      rewriteEquations(given, (node, [f, x, from, to]) => {
        const k = integrals.indexOf(node);
        if (k < 0) return undefined;
        const length = g.number(lengths[k]);
        return Number.isFinite(to.value)
          ? g.apply("definite", f, x, g.add(to, length), to)
          : g.apply("definite", f, x, from, g.add(from, length));
      });
    return { key: `${lengths}`, apply };
  };
}
