import type { Expr } from "../symbolic/graph.js";
import type { Operation } from "../symbolic/operations.js";
import type { Series, SeriesArithmetic } from "./arithmetic.js";

/** The operation `node` is analytic as long as the leading coefficient of `distance` stays off 0. */
export interface Guard {
  readonly node: Expr;
  readonly distance: Series;
}

/** Powers up to this are multiplied out. */
const MOST_POWER = 2 ** 20;
/** Expands expressions, and collects the places at which their series could fail. */
export class Expansion {
  readonly guards: Guard[] = [];
  readonly one: Series;

  /** `unknown` stands for a coefficient beyond those that are kept. */
  constructor(
    readonly arithmetic: SeriesArithmetic,
    private readonly unknown: Expr,
  ) {
    this.one = arithmetic.constant(arithmetic.graph.one);
  }

  /** Whether `distance` is known now to stay off 0, or may. Then it is watched along the solution. */
  clear(node: Expr, distance: Series): boolean {
    if (this.arithmetic.isConstant(distance)) return true;
    if (distance[0].op === "number") return distance[0].value !== 0;
    this.guards.push({ node, distance });
    return true;
  }

  /** Cancels common powers of ε first, as in sin(ε·x)/ε. */
  quotient(node: Expr, a: Series, b: Series): Series | undefined {
    const { zero } = this.arithmetic.graph;
    const shift = b.findIndex((coefficient) => coefficient !== zero);
    if (shift < 0 || a.slice(0, shift).some((coefficient) => coefficient !== zero)) return undefined;
    const [top, bottom] = [a, b].map((series) => series.map((_, k) => series[k + shift] ?? this.unknown));
    if (shift === 0) this.clear(node, b);
    return this.arithmetic.div(top, bottom);
  }

  power(node: Expr, a: Series, b: Series, first: Expr): Series | undefined {
    const s = this.arithmetic;
    const fixed = s.isConstant(b);
    const whole = fixed && b[0].op === "number" && Number.isInteger(b[0].value) ? b[0].value : NaN;
    if (whole >= 0 && whole <= MOST_POWER) return s.wholePower(a, whole);
    if (!this.clear(node, a)) return undefined;
    return fixed ? s.power(first, a, b[0]) : s.exponential(first, s.mul(b, s.log(a)));
  }

  /** floor(a) jumps at the whole number on either side. */
  floor(node: Expr, a: Series): Series | undefined {
    const s = this.arithmetic;
    const whole = s.constant(s.apply("floor", a[0]));
    const pairs = s.apply("floor", s.apply("div", s.apply("add", a[0], s.graph.one), s.graph.number(2)));
    const nearestEven = s.apply("add", pairs, pairs);
    // Less the nearest even number, `a` changes its sign at every whole number.
    const offWhole = a[0].op !== "number" || s.isConstant(a) || a[0] !== whole[0];
    return offWhole && this.clear(node, s.sub(a, s.constant(nearestEven))) ? whole : undefined;
  }

  /** The series of `node`; nothing where it has none. */
  of(node: Expr, args: readonly Series[]): Series | undefined {
    return RULES[node.op as Operation](this, node, args);
  }
}

type Rule = (expansion: Expansion, node: Expr, args: readonly Series[]) => Series | undefined;

/** What the rule of a function works with. `first` is the function of the leading coefficients. */
interface Call {
  readonly s: SeriesArithmetic;
  readonly expansion: Expansion;
  readonly node: Expr;
  readonly first: Expr;
}

/** A rule that is needed only where an argument depends on the parameter. */
function ofFunction(rule: (call: Call, ...args: Series[]) => Series | undefined): Rule {
  return (expansion, node, args) => {
    const s = expansion.arithmetic;
    const first = s.apply(node.op as Operation, ...args.map((arg) => arg[0]));
    return args.every((arg) => s.isConstant(arg)) ? s.constant(first) : rule({ s, expansion, node, first }, ...args);
  };
}

/** The inverse sine, or with `falling` the inverse cosine: their slope is ±1/√(1 − a²). */
const arc = (falling: boolean): Rule =>
  ofFunction(({ s, expansion, node, first }, a) => {
    const rest = s.sub(expansion.one, s.mul(a, a));
    const slope = s.div(expansion.one, s.power(s.apply("sqrt", rest[0]), rest, s.graph.number(0.5)));
    return expansion.clear(node, rest) ? s.integral(first, a, falling ? s.neg(slope) : slope) : undefined;
  });

// An operation with branches keeps to the branch of the leading coefficients.
const extreme = (prefers: Operation): Rule =>
  ofFunction(({ s, expansion, node }, a, b) =>
    expansion.clear(node, s.sub(a, b)) ? s.choose(s.apply(prefers, a[0], b[0]), a, b) : undefined,
  );
const comparison = ofFunction(({ s, expansion, node, first }, a, b) =>
  expansion.clear(node, s.sub(a, b)) ? s.constant(first) : undefined,
);
const ofSigns = ofFunction(({ s, expansion, node, first }, ...args) =>
  args.every((arg) => expansion.clear(node, arg)) ? s.constant(first) : undefined,
);

/** For what only a derivative holds, and for the features that `perturb` does not serve. */
const noSeries: Rule = () => undefined;

/** The Taylor series of each operation, from those of its arguments. */
const RULES: Record<Operation, Rule> = {
  add: ({ arithmetic }, _, [a, b]) => arithmetic.add(a, b),
  sub: ({ arithmetic }, _, [a, b]) => arithmetic.sub(a, b),
  mul: ({ arithmetic }, _, [a, b]) => arithmetic.mul(a, b),
  chain: ({ arithmetic }, _, [a, b]) => arithmetic.mul(a, b),
  div: (expansion, node, [a, b]) => expansion.quotient(node, a, b),
  pow: ofFunction(({ expansion, node, first }, a, b) => expansion.power(node, a, b, first)),
  neg: ({ arithmetic }, _, [a]) => arithmetic.neg(a),
  sin: ofFunction(({ s }, a) => s.waves(a, false)[0]),
  cos: ofFunction(({ s }, a) => s.waves(a, false)[1]),
  tan: ofFunction(({ s }, a) => s.tangent(a, false)),
  sinh: ofFunction(({ s }, a) => s.waves(a, true)[0]),
  cosh: ofFunction(({ s }, a) => s.waves(a, true)[1]),
  tanh: ofFunction(({ s }, a) => s.tangent(a, true)),
  asin: arc(false),
  acos: arc(true),
  atan: ofFunction(({ s, expansion: { one }, first }, a) => s.integral(first, a, s.div(one, s.add(one, s.mul(a, a))))),
  exp: ofFunction(({ s, first }, a) => s.exponential(first, a)),
  log: ofFunction(({ s, expansion, node }, a) => (expansion.clear(node, a) ? s.log(a) : undefined)),
  sqrt: ofFunction(({ s, expansion, node, first }, a) =>
    expansion.clear(node, a) ? s.power(first, a, s.graph.number(0.5)) : undefined,
  ),
  Gamma: ofFunction(({ s }, a) => s.gamma(a)),
  lgamma: ofFunction(({ s, first }, a) => s.logGammaChange(a).with(0, first)),
  polygamma: noSeries,
  list: ({ arithmetic: s }, _, entries) => {
    const isZero = (k: number): boolean => k > 0 && entries.every((each) => each[k] === s.graph.zero);
    return entries[0].map((_, k) => (isZero(k) ? s.graph.zero : s.graph.list(entries.map((each) => each[k]))));
  },
  gather: noSeries,
  search: noSeries,
  entry: noSeries,
  interpolate: ofFunction(({ s }, x, times, values) =>
    s.isConstant(x) && s.isConstant(times)
      ? values.map((list) => (list === s.graph.zero ? list : s.graph.apply("interpolate", x[0], times[0], list)))
      : undefined,
  ),
  mittagLeffler: ofFunction(({ s }, z, alpha, beta) =>
    s.isConstant(alpha) && s.isConstant(beta) ? s.mittagLeffler(z, alpha[0], beta[0]) : undefined,
  ),
  abs: ofFunction(({ s, expansion, node }, a) =>
    expansion.clear(node, a) ? s.choose(s.apply("lt", a[0], s.graph.zero), s.neg(a), a) : undefined,
  ),
  min: extreme("lt"),
  max: extreme("gt"),
  sign: ofSigns,
  floor: ofFunction(({ expansion, node }, a) => expansion.floor(node, a)),
  mod: ofFunction(({ s, expansion, node }, a, b) => {
    const turns = expansion.floor(node, s.div(a, b));
    return turns && s.sub(a, s.mul(b, turns));
  }),
  lt: comparison,
  le: comparison,
  gt: comparison,
  ge: comparison,
  eq: comparison,
  ne: comparison,
  and: ofSigns,
  or: ofSigns,
  not: ofSigns,
  if: (expansion, node, [test, a, b]) =>
    expansion.clear(node, test) ? expansion.arithmetic.choose(test[0], a, b) : undefined,
  past: noSeries,
  derivative: noSeries,
  integral: noSeries,
  definite: noSeries,
};
