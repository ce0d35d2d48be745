// A transfer function N(s)/M(s) is the equation M(D) z = u, from rest, with the response y = N(D) z.
import { ModelError, type SourceLocation } from "../support/errors.js";
import { type Expr, fold, type Graph, isConstant } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";

/** Σ coefficient·s^power, by power. */
export type PowerSum = ReadonlyMap<Expr, Expr>;

/** Each side is a product. Its factors are kept apart, so that those of an inner ratio cancel, as in G/(1 + G). */
interface Ratio {
  readonly above: readonly PowerSum[];
  readonly below: readonly PowerSum[];
}

const MOST_TERMS = 200;

const keyOf = (sum: PowerSum): string => `${Array.from(sum, (term) => term.map(({ id }) => id).join(":")).sort()}`;

/** The factors of `a` that `b` lacks. */
function without(a: readonly PowerSum[], b: readonly PowerSum[]): PowerSum[] {
  const keys = b.map(keyOf);
  return a.filter((factor) => !keys.includes(keyOf(factor)) || !keys.splice(keys.indexOf(keyOf(factor)), 1));
}

const ratio = (above: readonly PowerSum[], below: readonly PowerSum[]): Ratio => ({
  above: without(above, below),
  below: without(below, above),
});

const inverse = ({ above, below }: Ratio): Ratio => ({ above: below, below: above });
const product = (a: Ratio, b: Ratio): Ratio => ratio([...a.above, ...b.above], [...a.below, ...b.below]);

class Algebra {
  constructor(
    private readonly g: Graph,
    private readonly s: Expr,
    private readonly where: SourceLocation,
  ) {}

  private term(power: Expr, coefficient: Expr): Ratio {
    return { above: [new Map([[power, coefficient]])], below: [] };
  }

  /** Numbers are worked out, so that equal powers are one node. */
  private combined(op: "add" | "mul", a: Expr, b: Expr): Expr {
    if (a.op !== "number" || b.op !== "number") return a.id < b.id ? this.g[op](a, b) : this.g[op](b, a);
    return this.g.number(op === "add" ? a.value + b.value : a.value * b.value);
  }

  private collected(terms: readonly (readonly Expr[])[]): PowerSum {
    const sum = new Map<Expr, Expr>();
    for (const [power, coefficient] of terms) sum.set(power, this.g.add(sum.get(power) ?? this.g.zero, coefficient));
    if (sum.size <= MOST_TERMS) return sum;
    throw new ModelError(`this has more than the limit of ${MOST_TERMS} powers of s. Write it in parts.`, this.where);
  }

  expanded(factors: readonly PowerSum[]): PowerSum {
    const { g } = this;
    let sum: PowerSum = new Map([[g.zero, g.one]]);
    for (const factor of factors)
      sum = this.collected(
        [...sum].flatMap(([p, c]) => Array.from(factor, ([q, d]) => [this.combined("add", p, q), g.mul(c, d)])),
      );
    return sum;
  }

  private sum(a: Ratio, b: Ratio): Ratio {
    const [onlyA, onlyB] = [without(a.below, b.below), without(b.below, a.below)];
    const terms = [...this.expanded([...a.above, ...onlyB]), ...this.expanded([...b.above, ...onlyA])];
    return ratio([this.collected(terms)], [...a.below, ...onlyB]);
  }

  /** A sum has only whole powers. */
  private power(base: Ratio, exponent: Expr): Ratio | undefined {
    const { g } = this;
    if (exponent.op === "neg") return this.power(inverse(base), exponent.args[0]);
    if ([...base.above, ...base.below].every(({ size }) => size === 1)) {
      const raised = ([[power, coefficient]]: PowerSum): PowerSum =>
        new Map([
          [
            this.combined("mul", power, exponent),
            coefficient === g.one ? g.one : g.apply("pow", coefficient, exponent),
          ],
        ]);
      return { above: base.above.map(raised), below: base.below.map(raised) };
    }
    if (exponent.op !== "number" || !Number.isInteger(exponent.value) || exponent.value > MOST_TERMS) return undefined;
    return Array.from({ length: exponent.value }, () => base).reduce(product, ratio([], []));
  }

  private operate(node: Expr, [a, b]: Ratio[]): Ratio | undefined {
    const { g } = this;
    const negated = (x: Ratio): Ratio => product(this.term(g.zero, g.number(-1)), x);
    if (node === this.s) return this.term(g.one, g.one);
    if (isConstant(node)) return this.term(g.zero, node);
    if (node.op === "neg") return negated(a);
    if (node.op === "add" || node.op === "sub") return this.sum(a, node.op === "add" ? b : negated(b));
    if (node.op === "mul" || node.op === "div") return product(a, node.op === "mul" ? b : inverse(b));
    if (node.op === "sqrt") return this.power(a, g.number(0.5));
    return node.op === "pow" && isConstant(node.args[1]) ? this.power(a, node.args[1]) : undefined;
  }

  ratioOf(root: Expr): Ratio {
    const visit = (node: Expr, args: Ratio[]): Ratio => {
      const result = this.operate(node, args);
      if (result) return result;
      const cause = `${printExpr(this.g, { ...node })} is no ratio of sums of powers of s, with constant coefficients.`;
      const fix = node.op === "exp" ? ' For a dead time, delay the input: "transfer(…, u(t - L))".' : "";
      throw new ModelError(cause + fix, this.where);
    };
    return fold([root], visit, isConstant)[0];
  }
}

/** N and M of an expression in `s`. */
export function numeratorAndDenominator(g: Graph, root: Expr, s: Expr, where: SourceLocation): PowerSum[] {
  const algebra = new Algebra(g, s, where);
  const { above, below } = algebra.ratioOf(root);
  return [algebra.expanded(above), algebra.expanded(below)];
}
