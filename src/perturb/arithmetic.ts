import { evaluateNode } from "../symbolic/bindings.js";
import type { Expr, Graph } from "../symbolic/graph.js";
import type { Operation } from "../symbolic/operations.js";

/** Σ a[k]·εᵏ, cut off. The coefficients are expressions in time and in the states' coefficients. */
export type Series = readonly Expr[];

/** Arithmetic on series of one length. Numbers are combined at once, so a coefficient that is 0 is known to be. */
export class SeriesArithmetic {
  constructor(
    readonly graph: Graph,
    readonly length: number,
  ) {}

  /** An operation on single coefficients. */
  apply(op: Operation, ...args: Expr[]): Expr {
    const { graph } = this;
    const [a, b] = args;
    if (op === "mul" || op === "chain") {
      if (a === graph.zero || b === graph.zero) return graph.zero;
      if (a.op !== "number" || b.op !== "number") return graph.mul(a, b, op);
    }
    if (args.every((arg) => arg.op === "number")) {
      const values = args.map((arg) => arg.value);
      return graph.number(evaluateNode({ ...a, op }, values) + 0);
    }
    if (op === "sub" && a === b) return graph.zero;
    if (op === "if" && a.op === "number") return args[a.value === 0 ? 2 : 1];
    if (op === "if") return graph.choose(a, b, args[2]);
    return op === "add" || op === "sub" || op === "div" ? graph[op](a, b) : graph.apply(op, ...args);
  }

  /** The series whose coefficients follow one by one from those before them. */
  private recur(first: Expr, next: (k: number, known: Series) => Expr): Series {
    const series = [first];
    for (let k = 1; k < this.length; k++) series.push(next(k, series));
    return series;
  }

  /** Σ weight(j)·a[j]·b[k − j], for j from `from` to k. */
  private convolve(a: Series, b: Series, k: number, from: number, weight?: (j: number) => Expr): Expr {
    let sum = this.graph.zero;
    for (let j = from; j <= k; j++) {
      const factor = weight ? this.apply("mul", weight(j), a[j]) : a[j];
      sum = this.apply("add", sum, this.apply(weight ? "chain" : "mul", factor, b[k - j]));
    }
    return sum;
  }

  /** Coefficient k of w, where dw = slope·da. */
  private integrated(a: Series, slope: Series, k: number): Expr {
    return this.convolve(a, slope, k, 1, (j) => this.graph.number(j / k));
  }

  constant(value: Expr): Series {
    return this.recur(value, () => this.graph.zero);
  }

  isConstant(a: Series): boolean {
    return a.every((coefficient, k) => k === 0 || coefficient === this.graph.zero);
  }

  add(a: Series, b: Series): Series {
    return a.map((coefficient, k) => this.apply("add", coefficient, b[k]));
  }

  sub(a: Series, b: Series): Series {
    return a.map((coefficient, k) => this.apply("sub", coefficient, b[k]));
  }

  neg(a: Series): Series {
    return a.map((coefficient) => this.graph.neg(coefficient));
  }

  mul(a: Series, b: Series): Series {
    return a.map((_, k) => this.convolve(a, b, k, 0));
  }

  div(a: Series, b: Series): Series {
    const next = (k: number, w: Series): Expr =>
      this.apply("div", this.apply("sub", a[k], this.convolve(b, w, k, 1)), b[0]);
    return this.recur(this.apply("div", a[0], b[0]), next);
  }

  choose(test: Expr, a: Series, b: Series): Series {
    return a.map((coefficient, k) => this.apply("if", test, coefficient, b[k]));
  }

  /** The function of `a` that starts at `first` and has the derivative `slope`. */
  integral(first: Expr, a: Series, slope: Series): Series {
    return this.recur(first, (k) => this.integrated(a, slope, k));
  }

  /** first·exp(a − a[0]). */
  exponential(first: Expr, a: Series): Series {
    return this.recur(first, (k, w) => this.integrated(a, w, k));
  }

  log(a: Series): Series {
    return this.integral(this.apply("log", a[0]), a, this.div(this.constant(this.graph.one), a));
  }

  /** By squaring, which holds at a[0] = 0 too. */
  wholePower(a: Series, exponent: number): Series {
    if (exponent === 0) return this.constant(this.graph.one);
    if (exponent === 1) return a;
    const half = this.wholePower(a, Math.floor(exponent / 2));
    return exponent % 2 === 0 ? this.mul(half, half) : this.mul(this.mul(half, half), a);
  }

  /** w = aᵖ, from a·dw = p·w·da. */
  power(first: Expr, a: Series, p: Expr): Series {
    const { graph } = this;
    const inverse = this.apply("div", graph.one, a[0]);
    return this.recur(first, (k, w) => {
      const weight = (j: number): Expr =>
        this.apply("sub", this.apply("mul", p, graph.number(j / k)), graph.number((k - j) / k));
      return this.apply("chain", this.convolve(a, w, k, 1, weight), inverse);
    });
  }

  /** The sine and the cosine, which need each other. */
  waves(a: Series, hyperbolic: boolean): [sine: Series, cosine: Series] {
    const sine = [this.apply(hyperbolic ? "sinh" : "sin", a[0])];
    const cosine = this.recur(this.apply(hyperbolic ? "cosh" : "cos", a[0]), (k, known) => {
      sine.push(this.integrated(a, known, k));
      const next = this.integrated(a, sine, k);
      return hyperbolic ? next : this.graph.neg(next);
    });
    return [sine, cosine];
  }

  /** From dw = (1 ± w²)·da. */
  tangent(a: Series, hyperbolic: boolean): Series {
    const { one, zero } = this.graph;
    const slope: Expr[] = [];
    return this.recur(this.apply(hyperbolic ? "tanh" : "tan", a[0]), (k, w) => {
      slope.push(this.apply(hyperbolic ? "sub" : "add", k === 1 ? one : zero, this.convolve(w, w, k - 1, 0)));
      return this.integrated(a, slope, k);
    });
  }

  /** E(a; α, β). Its derivative k is Σⱼ wⱼ·E(a; α, β + kα − j), as α·E′(β) = E(β + α − 1) − (β − 1)·E(β + α). */
  mittagLeffler(a: Series, alpha: Expr, beta: Expr): Series {
    const g = this.graph;
    const shifted = (k: number, j: number): Expr => g.sub(g.add(beta, g.mul(g.number(k), alpha)), g.number(j));
    let [sum, power, weights] = [this.constant(g.zero), this.constant(g.one), [g.one]];
    for (let k = 0; k < this.length; k++) {
      const terms = weights.map((weight, j) => g.mul(weight, g.apply("mittagLeffler", a[0], alpha, shifted(k, j))));
      sum = this.add(sum, this.mul(this.constant(terms.reduce((x, y) => g.add(x, y))), power));
      power = this.mul(power, a.with(0, g.zero));
      weights = [...weights, g.zero].map((weight, j, all) =>
        g.div(g.sub(all[j - 1] ?? g.zero, g.mul(weight, shifted(k, j + 1))), g.mul(g.number(k + 1), alpha)),
      );
    }
    return sum;
  }

  gamma(a: Series): Series {
    return this.exponential(this.apply("Gamma", a[0]), this.logGammaChange(a));
  }

  /** ln Γ(a₀ + δ) − ln Γ(a₀) = Σ ψ⁽ᵏ⁻¹⁾(a₀)·δᵏ/k!, by Horner's rule. */
  logGammaChange(a: Series): Series {
    const { graph } = this;
    const change = a.with(0, graph.zero);
    let sum = this.constant(graph.zero);
    for (let k = this.length - 1; k >= 1; k--) {
      const derivative = this.constant(this.apply("polygamma", graph.number(k - 1), a[0]));
      sum = this.div(this.mul(this.add(sum, derivative), change), this.constant(graph.number(k)));
    }
    return sum;
  }
}
