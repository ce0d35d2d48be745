// Definite integrals over an order. One that is a state's whole left side is a kernel. Any other is a Gauss sum.

import { complexExp } from "../../numerics/complex.js";
import { gaussRule, integrateOver } from "../../numerics/quadrature.js";
import { DEFAULT_OPERATOR } from "../../operators/list.js";
import { ModelError } from "../../support/errors.js";
import type { Bindings } from "../../symbolic/bindings.js";
import { type Expr, isConstant, reachable, rewrite, substitute } from "../../symbolic/graph.js";
import { linearParts } from "../../symbolic/linear.js";
import type { Equations, KernelMaker, StateEquation } from "../equations.js";
import { jumpsIn, rewriteEquations, solvedNodes } from "./expressions.js";
import type { Pass, Setting } from "./pass.js";

const NODE_COUNTS = [8, 12, 16, 20, 24, 32, 48, 64];
/** A rule must integrate the weight times e^(±reach·x) over [0, 1] to this share. */
const RULE_ERROR = 1e-9;
/** For s^a, the reach covers ln s from the whole span to so much more. For a delay it is |s·τ|. */
const REACH = { orders: 12, delays: 20, kernel: 60 };

interface Rule {
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
}

/** x = 3u² − 2u³ crowds the nodes at both ends, where a weight such as √a is not smooth. Twice, it does so more. */
function crowded({ nodes, weights }: Rule): Rule {
  return {
    nodes: nodes.map((u) => u * u * (3 - 2 * u)),
    weights: weights.map((w, k) => 6 * w * nodes[k] * (1 - nodes[k])),
  };
}

/** A weight counts as 0 below this share of its peak, as sampled at so many points. */
const SUPPORT = { share: 1e-16, points: 256 };

/** Gauss's rule on the part of [0, 1] where the weight is not 0. */
function gaussOnSupport(weight: (x: number) => number): (count: number) => Rule {
  const { share, points } = SUPPORT;
  const sizes = Array.from({ length: points }, (_, k) => Math.abs(weight((k + 0.5) / points)));
  const least = share * Math.max(...sizes);
  const counts = sizes.map((size) => size >= least);
  const [from, to] = [Math.max(0, counts.indexOf(true) - 1), Math.min(points, counts.lastIndexOf(true) + 2)].map(
    (k) => k / points,
  );
  return (count) => {
    const { nodes, weights } = gaussRule(count);
    return { nodes: nodes.map((x) => from + x * (to - from)), weights: weights.map((w) => w * (to - from)) };
  };
}

/** The shortest rule on [0, 1] that suits this weight. */
function ruleFor(weight: (x: number) => number, reach: number): Rule | undefined {
  const tests = [-reach, 0, reach].map((rate) => {
    const f = (x: number): number => Math.abs(weight(x)) * Math.exp(rate * x);
    return {
      f: (x: number): number => weight(x) * Math.exp(rate * x),
      size: integrateOver(f, 0, 1),
    };
  });
  const exact = tests.map(({ f }) => integrateOver(f, 0, 1));
  const plain = gaussOnSupport(weight);
  for (const count of NODE_COUNTS) {
    for (let rule = plain(count), level = 0; level < 3; rule = crowded(rule), level++) {
      const { nodes, weights } = rule;
      const meets = ({ f, size }: (typeof tests)[number], j: number): boolean =>
        Math.abs(nodes.reduce((sum, x, k) => sum + weights[k] * f(x), 0) - exact[j]) <= RULE_ERROR * size;
      if (tests.every(meets)) return rule;
    }
  }
  return undefined;
}

const termsOver = ({ args: [f, x] }: Expr): Expr[] =>
  reachable([f], isConstant).filter(
    ({ op, args }) => (op === "derivative" || op === "integral") && reachable([args[1]]).includes(x),
  );

export const isOverOrders = (node: Expr): boolean => node.op === "definite" && termsOver(node).length > 0;

/** An integral's arguments at the span's end, with 1 for all that depends on the solution. */
export function weightParts({ graph: g, end }: Equations, { args }: Expr): Expr[] {
  return rewrite(g, args, ({ op }) =>
    op === "time" ? end.node : /^(state|past|derivative|integral)$/.test(op) ? g.one : undefined,
  );
}

/** Chooses a Gauss rule for each of some integrals, and writes them as sums. */
export class GaussSums {
  private readonly weights: Expr[][];

  constructor(
    private readonly equations: Equations,
    readonly integrals: readonly Expr[],
  ) {
    this.weights = integrals.map((node) => weightParts(equations, node));
  }

  /** The k-th weight as a function on [0, 1], and the length of its range. */
  weightOf(k: number, bindings: Bindings): [weight: (x: number) => number, length: number] {
    const [f, x, ...limits] = this.weights[k];
    const [weight, [from, to]] = [bindings.functionOf(f, x), bindings.valuesOf(limits)];
    return [(share) => weight(from + share * (to - from)), Math.abs(to - from)];
  }

  /** `apply` leaves alone the integrals for which the rule is unset. */
  choose(
    { bindings, start, end }: Omit<Setting, "operator">,
    skipped: ReadonlySet<Expr> = new Set(),
  ): ReturnType<Pass> {
    const { graph: g, places } = this.equations;
    const rules = this.integrals.map((node, k) => {
      if (skipped.has(node)) return undefined;
      const [weight, length] = this.weightOf(k, bindings);
      const decades = Math.min(REACH.orders, Math.abs(Math.log(end - start)));
      const rule = ruleFor(weight, isOverOrders(node) ? length * (REACH.orders + decades) : REACH.delays);
      if (rule) return rule;
      const fix = "Split its range where the weight has a kink, a jump or a narrow peak, and add the parts.";
      throw new ModelError(
        `no rule of up to ${NODE_COUNTS.at(-1)} nodes is accurate for this integral. ${fix}`,
        places.get(node),
      );
    });
    const apply = (given: Equations): Equations =>
      rewriteEquations(given, (node, [f, x, from, to]) => {
        const rule = rules[this.integrals.indexOf(node)];
        const length = rule && g.sub(to, from);
        return rule?.nodes.reduce((sum, share, k) => {
          const value = substitute(g, f, x, g.add(from, g.mul(g.number(share), length as Expr)));
          return g.add(sum, g.mul(g.mul(g.number(rule.weights[k]), length as Expr), value));
        }, g.zero);
      });
    return { key: `${rules.map((rule) => rule?.nodes[0])}`, apply };
  }
}

/** K̂(s) = 1/∫ w(a)·s^a da, as s^−top times a factor. A fine rule costs little here, as it adds no state. */
function distributedKernel(weight: Expr, { args: [, x, ...limits] }: Expr): KernelMaker {
  return (bindings) => {
    const [w, [from, to]] = [bindings.functionOf(weight, x), bindings.valuesOf(limits)];
    const { nodes, weights } = ruleFor((share) => w(from + share * (to - from)), REACH.kernel * (to - from)) as Rule;
    const gaps = nodes.map((share) => (share - 1) * (to - from));
    const masses = weights.map((each, k) => each * (to - from) * w(to + gaps[k]));
    return {
      shift: 0,
      factor(logSize, angle) {
        let [re, im] = [0, 0];
        for (let k = 0; k < gaps.length; k++) {
          const term = complexExp(gaps[k] * logSize, gaps[k] * angle);
          re += masses[k] * term[0];
          im += masses[k] * term[1];
        }
        return complexExp(-Math.log(Math.hypot(re, im)), -Math.atan2(im, re));
      },
    };
  };
}

/** The w of a left side that is just ∫ w(a)·D^a y da, where the model has no other derivative of y. */
function plainWeight(
  { graph: g }: Equations,
  { left, node }: StateEquation,
  derivatives: ReadonlyMap<Expr, Expr[]>,
): Expr | undefined {
  const [term, other] = derivatives.get(node) ?? [];
  if (
    left?.op !== "definite" ||
    !term ||
    other ||
    term.args[1] !== left.args[1] ||
    !left.args.slice(2).every(isConstant)
  )
    return undefined;
  const [rest, weight] = linearParts(g, left.args[0], term, (part) => !isConstant(part)) ?? [];
  return rest === g.zero ? weight : undefined;
}

export function distributedPass(equations: Equations): Pass | undefined {
  const { graph: g, places } = equations;
  const nodes = places.size > 0 ? solvedNodes(equations) : [];
  const sums = new GaussSums(equations, nodes.filter(isOverOrders));
  if (sums.integrals.length === 0) return undefined;
  for (const node of sums.integrals)
    if (!node.args.slice(2).every(isConstant) || reachable([node], isConstant).some(({ op }) => op === "past"))
      throw new ModelError(
        "an integral over the order needs constant limits, and cannot hold a past value.",
        places.get(node),
      );
  const derivatives = new Map<Expr, Expr[]>();
  for (const node of nodes.filter(({ op }) => op === "derivative"))
    derivatives.set(node.args[0], [...(derivatives.get(node.args[0]) ?? []), node]);
  const uses = new Set([
    ...nodes.flatMap(({ args }) => args),
    ...equations.states.map(({ rhs }) => rhs),
    ...equations.derived.values(),
  ]);
  const weights = equations.states.map((state) =>
    uses.has(state.left as Expr) ? undefined : plainWeight(equations, state, derivatives),
  );
  const makers = new Map<string, KernelMaker>();
  return (setting) => {
    const { bindings, operator } = setting;
    const kernels = new Map<Expr, KernelMaker>();
    const served = new Map<string, boolean>();
    equations.states.forEach(({ left }, i) => {
      const weight = weights[i];
      if (!weight || !left || operator !== DEFAULT_OPERATOR || equations.events.some((event) => event.operator)) return;
      const [from, to] = bindings.valuesOf(left.args.slice(2));
      const key = `${substitute(g, weight, left.args[1], g.time).id} ${left.args[2].id} ${left.args[3].id}`;
      if (!served.has(key)) {
        const [w, length] = sums.weightOf(sums.integrals.indexOf(left), bindings);
        const rule = from >= 0 && from < to && to <= 1 ? ruleFor(w, REACH.kernel * length) : undefined;
        const values = rule?.nodes.map((x) => w(x)) ?? [];
        served.set(key, Math.min(...values) >= 0 && Math.max(...values) > 0);
      }
      if (!served.get(key)) return;
      makers.set(key, makers.get(key) ?? distributedKernel(weight, left));
      kernels.set(left, makers.get(key) as KernelMaker);
    });
    const summed = sums.choose(setting, new Set(kernels.keys()));
    const apply = (given: Equations): Equations => {
      const other = sums.integrals.find((node) => !kernels.has(node));
      if (other && jumpsIn(given))
        throw new ModelError(
          "beside jumps, an integral over orders up to 1 must be a whole left side, with a weight that is not negative.",
          places.get(other),
        );
      const states = given.states.map((state): StateEquation => {
        const kernel = kernels.get(state.left as Expr);
        return kernel
          ? { ...state, left: undefined, kernel, order: { ...state.order, node: (state.left as Expr).args[3] } }
          : state;
      });
      return summed.apply({ ...given, states });
    };
    return { key: summed.key, apply };
  };
}
