import { NeedsUnrolling } from "./arrays.js";
import { type Expr, fold, type Graph, reachable, substitute } from "./graph.js";
import { slopeOfTable } from "./interpolation.js";

/**
 * ∂E(z; α, β)/∂z = (E(z; α, α + β − 1) − (β − 1)·E(z; α, α + β))/α. In α and β there is no closed form, so those two
 * are central differences of order 4, good to about nine digits.
 */
function mittagLefflerPartials(g: Graph, [z, alpha, beta]: readonly Expr[]): Expr[] {
  const at = (a: Expr, b: Expr): Expr => g.apply("mittagLeffler", z, a, b);
  const slope = (f: (change: Expr) => Expr, h: Expr): Expr => {
    const across = (k: number): Expr => g.sub(f(g.mul(g.number(k), h)), f(g.mul(g.number(-k), h)));
    return g.div(g.sub(g.mul(g.number(8), across(1)), across(2)), g.mul(g.number(12), h));
  };
  const [less, step] = [beta === g.one ? g.zero : g.sub(beta, g.one), g.number(2 ** -11)];
  return [
    g.div(g.sub(at(alpha, g.add(alpha, less)), g.mul(less, at(alpha, g.add(alpha, beta)))), alpha),
    slope((change) => at(g.add(alpha, change), beta), g.mul(step, alpha)),
    slope((change) => at(alpha, g.add(beta, change)), step),
  ];
}

type Partials = (g: Graph, args: readonly Expr[], node: Expr) => Expr[];

const flat: Partials = (g, args) => args.map(() => g.zero);
const square = (g: Graph, x: Expr): Expr => g.mul(x, x);
const arcSlope = (g: Graph, x: Expr): Expr => g.div(g.one, g.apply("sqrt", g.sub(g.one, square(g, x))));

const PARTIALS: Record<Expr["op"], Partials> = {
  number: flat,
  array: flat,
  time: flat,
  state: flat,
  parameter: (g) => [g.one],
  add: (g) => [g.one, g.one],
  sub: (g) => [g.one, g.neg(g.one)],
  mul: (_, [a, b]) => [b, a],
  chain: (_, [a, b]) => [b, a],
  div: (g, [, b], node) => [g.div(g.one, b), g.neg(g.div(node, b))],
  pow(g, [a, b], node) {
    const lowered = b.op === "number" ? g.number(b.value - 1) : g.sub(b, g.one);
    const power = lowered === g.one ? a : g.apply("pow", a, lowered);
    return [g.mul(b, power, "chain"), g.mul(node, g.apply("log", a), "chain")];
  },
  neg: (g) => [g.neg(g.one)],
  sin: (g, [a]) => [g.apply("cos", a)],
  cos: (g, [a]) => [g.neg(g.apply("sin", a))],
  tan: (g, _, node) => [g.add(g.one, square(g, node))],
  sinh: (g, [a]) => [g.apply("cosh", a)],
  cosh: (g, [a]) => [g.apply("sinh", a)],
  tanh: (g, _, node) => [g.sub(g.one, square(g, node))],
  asin: (g, [a]) => [arcSlope(g, a)],
  acos: (g, [a]) => [g.neg(arcSlope(g, a))],
  atan: (g, [a]) => [g.div(g.one, g.add(g.one, square(g, a)))],
  exp: (_g, _args, node) => [node],
  log: (g, [a]) => [g.div(g.one, a)],
  sqrt: (g, _, node) => [g.div(g.number(0.5), node)],
  Gamma: (g, [a], node) => [g.mul(node, g.apply("polygamma", g.zero, a))],
  lgamma: (g, [a]) => [g.apply("polygamma", g.zero, a)],
  polygamma: (g, [order, a]) => [g.zero, g.apply("polygamma", g.number(order.value + 1), a)],
  mittagLeffler: mittagLefflerPartials,
  // A list has no single value, so `accumulate` carries the change of its entries.
  list: flat,
  gather() {
    throw new NeedsUnrolling("a formula that mixes the derivatives of several elements");
  },
  search: flat,
  entry: flat,
  interpolate: (g, [x, times, values]) => [slopeOfTable(g, x, times, values), g.zero, g.zero],
  abs: (g, [a]) => [g.apply("sign", a)],
  min: (g, [a, b]) => [g.apply("le", a, b), g.apply("gt", a, b)],
  max: (g, [a, b]) => [g.apply("ge", a, b), g.apply("lt", a, b)],
  sign: flat,
  floor: flat,
  mod: (g, [a, b]) => [g.one, g.neg(g.apply("floor", g.div(a, b)))],
  lt: flat,
  le: flat,
  gt: flat,
  ge: flat,
  eq: flat,
  ne: flat,
  and: flat,
  or: flat,
  not: flat,
  if: (g, [test]) => [g.zero, g.apply("ne", test, g.zero), g.apply("not", test)],
  // By Leibniz's rule. `accumulate` adds the integral of the integrand's change.
  definite: (g, [f, x, from, to]) => [g.zero, g.zero, g.neg(substitute(g, f, x, from)), substitute(g, f, x, to)],
  // These three have the slopes of their values at an equilibrium.
  past: (g) => [g.one, g.zero],
  derivative: flat,
  integral: flat,
};

/** ∂node/∂argument for each of a node's arguments. At a kink it is one of the one-sided values, or between them. */
export function localPartials(g: Graph, node: Expr): Expr[] {
  return PARTIALS[node.op](g, node.args, node);
}

/** A table is linear in its values. To move its times is to move the place the other way. */
function changeOfTable(g: Graph, { op, args: [x, times] }: Expr, [dx, first, second]: Expr[], slope: Expr): Expr {
  if (op === "entry") return first === g.zero ? first : g.apply(op, x, first);
  const along = (list: Expr): Expr => (list === g.zero ? list : g.apply("interpolate", x, times, list));
  return g.add(along(second), g.mul(slope, g.sub(dx, along(first)), "chain"));
}

/**
 * Forward accumulation, at a cost linear in the graph. It does not look below a node that `isInput`. The `rule` gives the
 * slope of any node, from those of its arguments, where that is not by the chain rule.
 */
export function accumulate(
  g: Graph,
  roots: readonly Expr[],
  isInput: (node: Expr) => boolean,
  rule: (node: Expr, slopes: Expr[]) => Expr | undefined,
): Expr[] {
  const visit = (node: Expr, slopes: Expr[]): Expr => {
    const given = rule(node, slopes);
    if (given) return given;
    if (slopes.every((slope) => slope === g.zero)) return g.zero;
    // The change in a past value is the past value of the change.
    if (node.op === "past" && slopes[0].onState) return g.apply("past", slopes[0], node.args[1]);
    if (node.op === "if") return g.choose(node.args[0], slopes[1], slopes[2]);
    if (node.op === "list") return g.list(slopes);
    const partials = localPartials(g, node);
    if (node.op === "entry" || node.op === "interpolate") return changeOfTable(g, node, slopes, partials[0]);
    const within =
      node.op === "definite" && slopes[0] !== g.zero ? g.apply(node.op, slopes[0], ...node.args.slice(1)) : g.zero;
    return slopes.reduce((sum, slope, k) => g.add(sum, g.mul(partials[k], slope, "chain")), within);
  };
  return fold(roots, visit, isInput);
}

/**
 * ∂root/∂variable for each root. The variable is a state, the time or a parameter. Parameters that derive from it
 * follow it, but for those that are `held` (overridden).
 */
export function differentiate(
  g: Graph,
  roots: readonly Expr[],
  variable: Expr,
  held: { has(node: Expr): boolean } = new Set(),
): Expr[] {
  const isInput = (node: Expr): boolean =>
    node.id <= variable.id || held.has(node) || (variable.op === "state" && !node.onState);
  return accumulate(g, roots, isInput, (node) => (node === variable ? g.one : undefined));
}

/** The derivatives of `roots` along a direction in the `size` states. Its entry j is the input size + j. */
export function alongDirection(g: Graph, roots: readonly Expr[], size: number): Expr[] {
  const seed = ({ op, value }: Expr): Expr | undefined => (op === "state" ? g.state(size + value) : undefined);
  return accumulate(g, roots, ({ onState }) => !onState, seed);
}

/** ∂(Σ seedₖ·rootₖ)/∂x for each of the `variables`, by one backward sweep. */
export function gradient(g: Graph, roots: readonly Expr[], seeds: readonly Expr[], variables: readonly Expr[]): Expr[] {
  const adjoints = new Map<Expr, Expr>();
  const add = (node: Expr, term: Expr): unknown => adjoints.set(node, g.add(adjoints.get(node) ?? g.zero, term));
  for (const [k, root] of roots.entries()) add(root, seeds[k]);
  for (const node of reachable(roots, ({ onState }) => !onState).reverse()) {
    const adjoint = adjoints.get(node);
    if (!adjoint || !node.onState) continue;
    for (const [k, partial] of localPartials(g, node).entries()) add(node.args[k], g.mul(adjoint, partial, "chain"));
  }
  return variables.map((variable) => adjoints.get(variable) ?? g.zero);
}
