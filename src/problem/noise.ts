// White noise stands in the expressions as an input. It passes through the core form, and is then split from the drift.

import { warning } from "../support/diagnostics.js";
import { ModelError } from "../support/errors.js";
import { formatNumber } from "../support/rounding.js";
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, type Graph, isConstant, reachable } from "../symbolic/graph.js";
import { linearIn } from "../symbolic/linear.js";
import { rewriteEquations } from "./core/expressions.js";
import type { Equations, Located, NoiseInput, NoiseTerm } from "./equations.js";
import type { Noise } from "./problem.js";

/** The index of the first such input, which no state has. */
const FIRST_INPUT = 2 ** 29;

export const noiseInput = (g: Graph, index: number): Expr => g.state(FIRST_INPUT + index);
export const isNoiseInput = ({ op, value }: Expr): boolean => op === "state" && value >= FIRST_INPUT;

const isOpaque = ({ onState, op }: Expr): boolean => !onState || op === "integral";

/** The nodes on states that `roots` need, but for those within an integral. */
const outsideIntegrals = (roots: readonly Expr[]): Expr[] => reachable(roots, isOpaque);

export const whiteNoiseIn = (roots: readonly Expr[]): Expr[] => outsideIntegrals(roots).filter(isNoiseInput);

/** `root` as its drift, and the coefficient of each white noise in it. */
function splitDrift(g: Graph, root: Expr, where: Located["where"]): { drift: Expr; coefficients: Map<Expr, Expr> } {
  const coefficients = new Map<Expr, Expr>();
  let drift = root;
  for (const input of whiteNoiseIn([root])) {
    const parts = linearIn(g, drift, input, isOpaque);
    if (!parts || whiteNoiseIn([parts[1]]).length > 0) {
      const name = g.names.get(input);
      throw new ModelError(
        `this equation is not linear in the white noise ${name}, which has no value at any one time, and so no power, function or past value. ` +
          `Papers write f + g*${name}, or let a rate follow a state of its own, as in "x' = -x + ${name}" with "beta = exp(x)".`,
        where,
      );
    }
    drift = parts[0];
    coefficients.set(input, parts[1]);
  }
  return { drift, coefficients };
}

/** The equations with other nodes for some. The zeros and ones that come of it are dropped. */
export function substituted(equations: Equations, change: (node: Expr) => Expr | undefined): Equations {
  const g = equations.graph;
  const simplify = (node: Expr, args: Expr[]): Expr | undefined => {
    const { op } = node;
    if (!args.some((arg, k) => arg !== node.args[k] && arg.op === "number")) return change(node);
    if (op === "add" || op === "sub" || op === "mul" || op === "div") return g[op](args[0], args[1]);
    return (op === "integral" || op === "neg") && args[0] === g.zero ? g.zero : undefined;
  };
  return rewriteEquations(equations, simplify);
}

export const WITHOUT_NOISE = /* @__PURE__ */ warning(
  "without-noise",
  "R0 and stability are those of the model without its noise, which can change both.",
);

export function withoutNoise(equations: Equations): Equations {
  const quiet = substituted(equations, (node) => (isNoiseInput(node) ? equations.graph.zero : undefined));
  return { ...quiet, noise: [], warnings: [...equations.warnings, WITHOUT_NOISE] };
}

/**
 * I^α of c·integral(g·W′, b), with c constant, is c·I^(α+b) of g·W′. The inner integral may have no finite variance, so
 * it cannot become a state. An input takes its place, which carries the order b.
 */
export function joinNoiseIntegrals(equations: Equations): Equations {
  if (equations.noise.length === 0) return equations;
  const g = equations.graph;
  const noise = [...equations.noise];
  const integrated = (white: Expr, order: Expr): Expr => {
    const node = noiseInput(g, noise.length);
    noise.push({ ...noise[white.value - FIRST_INPUT], node, integrated: order });
    g.names.set(node, g.names.get(white) as string);
    return node;
  };
  const states = equations.states.map((state) => {
    let { rhs } = state;
    for (const integral of outsideIntegrals([rhs]).filter(({ op }) => op === "integral")) {
      const [integrand, order] = integral.args;
      const parts = order !== g.one && whiteNoiseIn([integrand]).length > 0 && linearIn(g, rhs, integral, isOpaque);
      if (!parts || !isConstant(parts[1])) continue;
      const { drift, coefficients } = splitDrift(g, integrand, state.order.where);
      let sum = drift === g.zero ? drift : g.apply("integral", drift, order);
      for (const [white, coefficient] of coefficients) sum = g.add(sum, g.mul(coefficient, integrated(white, order)));
      rhs = g.add(parts[0], g.mul(parts[1], sum));
    }
    return { ...state, rhs };
  });
  return { ...equations, states, noise };
}

/** Takes the noise out of the right-hand sides of a core form, and lists it as `diffusion`. */
export function splitNoise(core: Equations): Equations {
  if (core.noise.length === 0) return core;
  const { graph: g, noise, derived, events } = core;
  const inputOf = (node: Expr): NoiseInput => noise[node.value - FIRST_INPUT];
  const [stray] = whiteNoiseIn([
    ...derived.values(),
    ...events.flatMap(({ args, jumps }) => [...args, ...jumps.values()]),
  ]);
  if (stray) {
    const reason = `the white noise ${g.names.get(stray)} has no value at any one time, so only an equation or an integral can use it.`;
    throw new ModelError(reason, inputOf(stray).where);
  }
  const diffusion: NoiseTerm[] = [];
  const states = core.states.map((state, index) => {
    const { drift, coefficients } = splitDrift(g, state.rhs, state.order.where);
    // The term of an operator that has no integral would be white. Its memory has the noise.
    if (state.memory === undefined)
      for (const [node, coefficient] of coefficients)
        diffusion.push({ state: index, input: inputOf(node), coefficient });
    return { ...state, rhs: drift };
  });
  return { ...core, states, diffusion };
}

/** The terms of the noise with their orders, which must give a finite variance. */
export function boundTerms({ graph, states, diffusion = [] }: Equations, bindings: Bindings): Noise["terms"] {
  return diffusion.map(({ state, input }) => {
    const own = bindings.valueOf(states[state].order.node);
    const order = own + bindings.valueOf(input.integrated);
    if (order > 0.5 && own > 0) return { state, source: input.source, order };
    const white = graph.names.get(input.node);
    throw new ModelError(
      `white noise at an order of 1/2 or less gives an infinite variance, and ${white} enters ${states[state].name} at order ${formatNumber(own && order)}. ` +
        `Papers with such orders add a plain Itô integral to the solution: for that, write "integral(g*${white}, 1 - alpha)" in place of g*${white}, with the equation's order as alpha.`,
      states[state].order.where,
    );
  });
}
