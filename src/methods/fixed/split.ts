import { option } from "../../kernels/backend.js";
import type { Equations, StateEquation } from "../../problem/equations.js";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import type { Bindings } from "../../symbolic/bindings.js";
import { type Expr, fold, type Graph, isConstant, reachable } from "../../symbolic/graph.js";
import { enclose, type Interval } from "../../symbolic/interval.js";
import { printExpr } from "../../symbolic/print.js";

/** f = gain − lossRate·y − lateLoss, where no part is negative while no state is. */
export interface Split {
  readonly gain: Expr;
  readonly lossRate: Expr;
  /** The losses that hold a past value, and are not proportional to y. */
  readonly lateLoss: Expr;
  /** The part of the loss rate that depends on neither time nor state. */
  readonly constantRate: number;
}

/** An expression as plus − minus, with neither negative. */
type Parts = readonly [plus: Expr, minus: Expr];

/** Splits right-hand sides into gains and losses. Signs come from the parameters' values and the span. */
export class Splitter {
  private readonly g: Graph;
  private readonly ranges = new Map<Expr, Interval>();
  private readonly parts = new Map<Expr, Parts>();

  constructor(
    equations: Equations,
    private readonly bindings: Bindings,
    span: Interval,
  ) {
    this.g = equations.graph;
    const roots = equations.states.map((state) => state.rhs);
    for (const node of reachable(roots, isConstant)) {
      if (isConstant(node)) this.ranges.set(node, [bindings.valueOf(node), bindings.valueOf(node)]);
      else if (node.args.length === 0 || node.op === "past")
        this.ranges.set(node, node.op === "time" ? span : [0, Infinity]);
      else
        this.ranges.set(
          node,
          enclose(
            node,
            node.args.map((arg) => this.rangeOf(arg)),
            bindings.lists,
          ),
        );
      this.parts.set(node, this.separate(node));
    }
  }

  split(state: StateEquation): Split {
    const [gain, loss] = this.partsOf(state.rhs);
    const { g } = this;
    const [prompt, lateLoss] = this.perCapita(loss, state.node) ? [loss, g.zero] : this.lateParts(loss, state.node);
    const lossRate = this.perCapita(prompt, state.node);
    if (lossRate) return { gain, lossRate, lateLoss, constantRate: this.constantPart(lossRate) };
    const { name } = state;
    throw new OptionError([
      `nsfd cannot keep ${name} non-negative: the term "${printExpr(this.g, this.obstacle(state))}" in its equation `,
      say`can lower ${name} without being proportional to it. Write it as a rate times ${name}, or use ${option("method", "gl")}.`,
    ]);
  }

  /** Parts the terms of a sum that hold a past value, and from which y cannot be cancelled, from the others. */
  private lateParts(loss: Expr, y: Expr): Parts {
    const { g } = this;
    const isLate = (term: Expr): boolean =>
      reachable([term]).some(({ op }) => op === "past") && !this.perCapita(term, y);
    const part = (node: Expr, [a, b]: Parts[]): Parts => {
      if (node.op === "add") return [g.add(a[0], b[0]), g.add(a[1], b[1])];
      return isLate(node) ? [g.zero, node] : [node, g.zero];
    };
    return fold([loss], part, (node) => node.op !== "add")[0];
  }

  private rangeOf(node: Expr): Interval {
    return this.ranges.get(node) ?? [-Infinity, Infinity];
  }

  private partsOf(node: Expr): Parts {
    return this.parts.get(node) as Parts;
  }

  private separate(node: Expr): Parts {
    const { g } = this;
    const [low, high] = this.rangeOf(node);
    if (low >= 0) return [high === 0 && isConstant(node) ? g.zero : node, g.zero];
    const [a, b, c] = node.onState ? node.args.map((arg) => this.partsOf(arg)) : [];
    switch (node.onState ? node.op : undefined) {
      case "add":
        return [g.add(a[0], b[0]), g.add(a[1], b[1])];
      case "sub":
        return [g.add(a[0], b[1]), g.add(a[1], b[0])];
      case "neg":
        return [a[1], a[0]];
      case "mul":
        return [g.add(g.mul(a[0], b[0]), g.mul(a[1], b[1])), g.add(g.mul(a[0], b[1]), g.mul(a[1], b[0]))];
      case "div": {
        // A divisor of unknown sign, such as N − D, is taken as positive. The stepper checks what comes of that.
        const divisor = node.args[1];
        if (this.rangeOf(divisor)[1] <= 0) return [g.div(a[1], g.neg(divisor)), g.div(a[0], g.neg(divisor))];
        return [g.div(a[0], divisor), g.div(a[1], divisor)];
      }
      case "if":
        return [g.choose(node.args[0], b[0], c[0]), g.choose(node.args[0], b[1], c[1])];
      default:
        return high <= 0 ? [g.zero, g.neg(node)] : [g.apply("max", node, g.zero), g.apply("max", g.neg(node), g.zero)];
    }
  }

  /** loss / y, where y can be cancelled. */
  private perCapita(loss: Expr, y: Expr): Expr | undefined {
    const { g } = this;
    const cancel = (node: Expr, [a, b, c]: (Expr | undefined)[]): Expr | undefined => {
      if (node === y) return g.one;
      if (!node.onState) return isConstant(node) && this.bindings.valueOf(node) === 0 ? g.zero : undefined;
      const [first, second] = node.args;
      const capped = (cap: Expr): Expr | undefined => (this.rangeOf(cap)[0] > 0 ? g.div(cap, y) : undefined);
      switch (node.op) {
        case "add":
        case "sub":
        case "max":
          return a && b && g.apply(node.op, a, b);
        case "min": {
          const [left, right] = [a ?? capped(first), b ?? capped(second)];
          return (a || b) && left && right && g.apply("min", left, right);
        }
        case "neg":
        case "abs":
          return a && g.apply(node.op, a);
        case "mul":
          return a ? g.mul(a, second) : b && g.mul(first, b);
        case "div":
          return a && g.div(a, second);
        case "pow":
          return a && this.rangeOf(second)[0] >= 1 ? g.mul(a, g.apply("pow", first, g.sub(second, g.one))) : undefined;
        case "if":
          return b && c && g.choose(first, b, c);
        default:
          return undefined;
      }
    };
    return fold([loss], cancel, (node) => !node.onState)[0];
  }

  private constantPart(rate: Expr): number {
    const part = (node: Expr, [a, b]: number[]): number => {
      if (isConstant(node)) return this.bindings.valueOf(node);
      if (!node.onState) return 0;
      if (node.op === "add") return a + b;
      if (node.op === "mul") return a * b;
      return node.op === "div" && isConstant(node.args[1]) ? a / b : 0;
    };
    return fold([rate], part, (node) => !node.onState)[0];
  }

  /** The first term of a sum that is a loss from which the state cannot be cancelled. */
  private obstacle(state: StateEquation): Expr {
    let [term, side] = [state.rhs, 1];
    while (term.onState && (term.op === "add" || term.op === "sub" || term.op === "neg")) {
      const [left, right] = term.args;
      if (term.op === "neg") [term, side] = [left, 1 - side];
      else {
        const rightSide = term.op === "sub" ? 1 - side : side;
        [term, side] = this.perCapita(this.partsOf(right)[rightSide], state.node) ? [left, side] : [right, rightSide];
      }
    }
    return side === 1 ? term : this.g.neg(term);
  }
}
