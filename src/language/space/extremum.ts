import type { LagrangeBasis } from "../../numerics/lagrange.js";
import { combinations } from "../../numerics/space/mesh.js";
import type { Operation } from "../../symbolic/operations.js";
import { total } from "../passes/library.js";
import type { Token } from "../syntax/token.js";
import { literal, operation, type Syntax } from "../syntax/tree.js";

/** Newton's steps towards a peak, with the half width of their differences and their greatest length. */
const [ROUNDS, SPACING, LONGEST] = [3, 1e-3, 0.3];

/**
 * The largest value of a polynomial on [−1, 1] or its square, as a formula in its values at the nodes. From the highest
 * node it climbs by Newton's method, along one axis after another.
 */
export function polynomialPeak(token: Token, values: readonly Syntax[], bases: readonly LagrangeBasis[]): Syntax {
  const op = (name: Operation, ...args: (Syntax | number)[]): Syntax =>
    operation(token, name, ...args.map((arg) => (typeof arg === "number" ? literal(token, arg) : arg)));
  const clamp = (x: Syntax, bound: number): Syntax => op("max", op("min", x, bound), -bound);

  /** The Lagrange polynomials Πₖ (x − xₖ)/(xⱼ − xₖ), from running products in both directions. */
  function weightsAt(x: Syntax, { nodes, scales }: LagrangeBasis): Syntax[] {
    const [before, after] = [[literal(token, 1)], [literal(token, 1)]];
    for (const [j, node] of nodes.entries()) {
      before.push(op("mul", before[j], op("sub", x, node)));
      after.push(op("mul", after[j], op("sub", x, nodes[nodes.length - 1 - j])));
    }
    return Array.from(scales, (scale, j) => op("mul", scale, op("mul", before[j], after[nodes.length - 1 - j])));
  }

  function valueAt(point: readonly Syntax[]): Syntax {
    const reduce = (rest: readonly Syntax[], x: Syntax, k: number): Syntax[] => {
      const weights = weightsAt(x, bases[k]);
      const stride = rest.length / weights.length;
      return Array.from({ length: stride }, (_, i) =>
        total(
          token,
          weights.map((w, j) => op("mul", w, rest[j * stride + i])),
        ),
      );
    };
    return point.reduce(reduce, values)[0];
  }

  const nodes = combinations(bases.map((basis) => Array.from(basis.nodes, (node) => literal(token, node))));
  let [peak, point] = [values[0], nodes[0]];
  for (let k = 1; k < values.length; k++) {
    const isHigher = op("gt", values[k], peak);
    point = point.map((x, axis) => op("if", isHigher, nodes[k][axis], x));
    peak = op("max", peak, values[k]);
  }
  let here = peak;
  for (let step = 0; step < ROUNDS * bases.length ** 2; step++) {
    const axis = step % bases.length;
    const [below, above] = [-SPACING, SPACING].map((by) => valueAt(point.with(axis, op("add", point[axis], by))));
    const bend = op("max", op("sub", op("mul", 2, here), op("add", below, above)), 1e-300);
    const move = op("div", op("mul", SPACING / 2, op("sub", above, below)), bend);
    point = point.with(axis, clamp(op("add", point[axis], clamp(move, LONGEST)), 1));
    here = valueAt(point);
    peak = op("max", peak, here);
  }
  return peak;
}
