import type { LagrangeBasis } from "../../numerics/lagrange.js";
import { combinations } from "../../numerics/space/mesh.js";
import type { Operation } from "../../symbolic/operations.js";
import { total } from "../passes/library.js";
import type { Token } from "../syntax/token.js";
import { literal, operation, type Syntax } from "../syntax/tree.js";

/** Newton's steps towards a peak, with the half width of their differences and their greatest length. */
const [ROUNDS, SPACING, LONGEST] = [3, 1e-3, 0.3];
/** Keeps a root away from 0. */
const TINY = 1e-150;

type Term = Syntax | number;

/**
 * Formulas for a largest value. They are written with √(d²) in the place of min, max and comparisons: the result has no
 * kink where those would switch, so the solver is not to stop there.
 */
export class Peaks {
  constructor(private readonly token: Token) {}

  private op(name: Operation, ...args: Term[]): Syntax {
    return operation(
      this.token,
      name,
      ...args.map((arg) => (typeof arg === "number" ? literal(this.token, arg) : arg)),
    );
  }

  private norm(...parts: Syntax[]): Syntax {
    return this.op(
      "sqrt",
      parts.reduce((sum: Term, part) => this.op("add", sum, this.op("mul", part, part)), TINY ** 2),
    );
  }

  /** 1 where a is above b, and otherwise 0. */
  private isAbove(a: Term, b: Term): Syntax {
    const gap = this.op("sub", this.op("sub", a, b), 1e10 * TINY);
    return this.op("mul", 0.5, this.op("add", 1, this.op("div", gap, this.norm(gap))));
  }

  private either(test: Syntax, a: Term, b: Term): Syntax {
    return this.op("add", this.op("mul", test, a), this.op("mul", this.op("sub", 1, test), b));
  }

  largest(terms: readonly Term[]): Syntax {
    return terms.reduce((a, b) => this.either(this.isAbove(b, a), b, a)) as Syntax;
  }

  /** The Lagrange polynomials Πₖ (x − xₖ)/(xⱼ − xₖ), from running products in both directions. */
  private weightsAt(x: Term, { nodes, scales }: LagrangeBasis): Syntax[] {
    const [before, after]: Term[][] = [[1], [1]];
    for (const [j, node] of nodes.entries()) {
      before.push(this.op("mul", before[j], this.op("sub", x, node)));
      after.push(this.op("mul", after[j], this.op("sub", x, nodes[nodes.length - 1 - j])));
    }
    return Array.from(scales, (scale, j) =>
      this.op("mul", scale, this.op("mul", before[j], after[nodes.length - 1 - j])),
    );
  }

  private valueAt(point: readonly Term[], values: readonly Syntax[], bases: readonly LagrangeBasis[]): Syntax {
    const along = (rest: readonly Syntax[], x: Term, axis: number): Syntax[] => {
      const weights = this.weightsAt(x, bases[axis]);
      const stride = rest.length / weights.length;
      const sumAt = (i: number): Syntax =>
        total(
          this.token,
          weights.map((w, j) => this.op("mul", w, rest[j * stride + i])),
        );
      return Array.from({ length: stride }, (_, i) => sumAt(i));
    };
    return point.reduce(along, values)[0];
  }

  /**
   * The largest value of a polynomial on [−1, 1] or its square, from its values at the nodes. From the highest node it
   * climbs by Newton's method, along one axis after another.
   */
  ofPolynomial(values: readonly Syntax[], bases: readonly LagrangeBasis[]): Syntax {
    const nodes = combinations<Term>(bases.map((basis) => [...basis.nodes]));
    let [here, point] = [values[0], nodes[0]];
    for (let k = 1; k < values.length; k++) {
      const isHigher = this.isAbove(values[k], here);
      point = point.map((x, axis) => this.either(isHigher, nodes[k][axis], x));
      here = this.either(isHigher, values[k], here);
    }
    const heights = [here];
    for (let step = 0; step < ROUNDS * bases.length ** 2; step++) {
      const axis = step % bases.length;
      const moved = (by: Term): Term[] => point.with(axis, this.op("add", point[axis], by));
      const [below, above] = [-SPACING, SPACING].map((by) => this.valueAt(moved(by), values, bases));
      const bend = this.op("sub", this.op("mul", 2, here), this.op("add", below, above));
      const rise = this.op("mul", SPACING / 2, this.op("sub", above, below));
      const x = moved(this.op("div", rise, this.norm(bend, this.op("div", rise, LONGEST))))[axis];
      point = point.with(axis, this.either(this.isAbove(x, 1), 1, this.largest([x, -1])));
      here = this.valueAt(point, values, bases);
      heights.push(here);
    }
    return this.largest(heights);
  }
}
