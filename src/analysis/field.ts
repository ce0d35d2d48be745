import { largestMagnitude } from "../numerics/eigenvalues.js";
import type { Equations } from "../problem/equations.js";
import type { Bindings } from "../symbolic/bindings.js";
import { localPartials } from "../symbolic/derivative.js";
import { type Expr, fold, type Graph, reachable } from "../symbolic/graph.js";
import { denseJacobian, JacobianProgram } from "../symbolic/jacobian.js";
import { Program } from "../symbolic/program.js";
import { isSmoothInState } from "../symbolic/smoothness.js";
import type { RestingSystem, Signal, System } from "./rest.js";

type PointMap = (x: Float64Array, out: Float64Array) => void;

/** The right-hand side f(x) of a model that does not depend on time. */
export interface Field {
  readonly size: number;
  readonly value: PointMap;
  readonly jacobian: PointMap;
  /** The size of the terms that make up each fᵢ: rounding moves fᵢ by at most about ε times this. */
  readonly gross: PointMap;
  /** The relative error of the Jacobian's entries. */
  readonly accuracy: number;
  /** False where f is known to have no kink or jump. */
  readonly mayKink: boolean;
  /** For a model with delays or other derivatives: the same equations, with those as inputs after the states. */
  readonly signals?: { readonly list: readonly Signal[]; readonly field: Field } | undefined;
}

/** Wraps `build` so that it runs once for each model. */
export function oncePerModel<T>(cache: WeakMap<Equations, T>, equations: Equations, build: () => T): T {
  if (!cache.has(equations)) cache.set(equations, build());
  return cache.get(equations) as T;
}

/** A running error bound: e(node) = |node| + Σ |∂node/∂argument|·e(argument). */
function grossExpressions(g: Graph, roots: readonly Expr[]): Expr[] {
  const abs = (node: Expr): Expr => (node.op === "number" ? g.number(Math.abs(node.value)) : g.apply("abs", node));
  const visit = (node: Expr, bounds: Expr[]): Expr => {
    if (bounds.length === 0) return abs(node);
    // In a product, each constant or plain state adds |node|. A dense model is mostly such terms.
    if ((node.op === "mul" || node.op === "div") && node.args.every((arg) => !arg.onState || arg.op === "state"))
      return g.mul(g.number(3), abs(node));
    const partials = localPartials(g, node);
    const carries = (k: number): boolean => node.op !== "pow" || node.args[k].onState;
    return bounds.reduce(
      (sum, bound, k) => (carries(k) ? g.add(sum, g.mul(abs(partials[k]), bound, "chain")) : sum),
      abs(node),
    );
  };
  return fold(roots, visit, (node) => !node.onState);
}

const compiled = new WeakMap<
  Equations,
  { value: Program; jacobian: JacobianProgram; gross: Program; kinks: boolean }
>();

/** `t` holds the time, which the caller may change. */
export function symbolicField(
  equations: Equations,
  bindings: Bindings,
  t: Float64Array = Float64Array.of(bindings.valueOf(equations.start.node)),
): Field {
  const size = equations.states.length;
  const programs = oncePerModel(compiled, equations, () => {
    const roots = equations.states.map((state) => state.rhs);
    return {
      value: new Program(roots, size),
      jacobian: new JacobianProgram(equations.graph, roots, size),
      gross: new Program(grossExpressions(equations.graph, roots), size),
      kinks: !reachable(roots).every(isSmoothInState),
    };
  });
  const value = programs.value.bind(bindings);
  const jacobian = denseJacobian(programs.jacobian.bind(bindings));
  const gross = programs.gross.bind(bindings);
  return {
    size,
    value: (x, out) => value(t, x, out, 1),
    jacobian: (x, out) => jacobian(t, x, out),
    gross: (x, out) => gross(t, x, out, 1),
    accuracy: 4 * Number.EPSILON,
    mayKink: programs.kinks,
  };
}

/** For a model that is only a function. The Jacobian is by central differences of fourth order. */
function numericField(problem: System): Field {
  const { initial, start } = problem;
  const rhs = problem.rhs.evaluator();
  const size = initial.length;
  const t = Float64Array.of(start);
  const [point, ahead, behind] = [0, 1, 2].map(() => new Float64Array(size));
  const matrix = new Float64Array(size * size);
  const typical = Math.min(1, largestMagnitude(initial) || 1);
  const addDifference = (x: Float64Array, j: number, step: number, weight: number, out: Float64Array): void => {
    point.set(x);
    point[j] = x[j] + step;
    rhs(t, point, ahead, 1);
    point[j] = x[j] - step;
    rhs(t, point, behind, 1);
    for (let i = 0; i < size; i++) out[i * size + j] += (weight * (ahead[i] - behind[i])) / (2 * step);
  };
  const jacobian: PointMap = (x, out) => {
    out.fill(0);
    for (let j = 0; j < size; j++) {
      const step = 2 ** (Math.round(Math.log2(Math.max(Math.abs(x[j]), 0.01 * typical))) - 12);
      addDifference(x, j, step, 4 / 3, out);
      addDifference(x, j, 2 * step, -1 / 3, out);
    }
  };
  const gross: PointMap = (x, out) => {
    jacobian(x, matrix);
    rhs(t, x, out, 1);
    for (let i = 0; i < size; i++) {
      out[i] = Math.abs(out[i]);
      for (let j = 0; j < size; j++) if (x[j] !== 0) out[i] += 4 * Math.abs(matrix[i * size + j] * x[j]);
    }
  };
  return { size, value: (x, out) => rhs(t, x, out, 1), jacobian, gross, accuracy: 1e-10, mayKink: true };
}

export function fieldOf(problem: System & Pick<RestingSystem, "signals">): Field {
  const { symbolic, signals } = problem;
  const field = symbolic ? symbolicField(symbolic.equations, symbolic.bindings) : numericField(problem);
  return signals ? { ...field, signals: { list: signals.list, field: fieldOf(signals.system) } } : field;
}

/** Takes the place of 0 where the side of a kink matters. */
export const JUST_ABOVE_ZERO = 1e-280;

/**
 * The Jacobian of a function of non-negative states. At a kink such as max(0, I) it takes the side that
 * such states can be on.
 */
export function jacobianFromAbove(
  field: Pick<Field, "jacobian" | "mayKink">,
  x: Float64Array,
  out: Float64Array,
): void {
  field.jacobian(x, out);
  if (!field.mayKink || !out.every(Number.isFinite)) return;
  field.jacobian(
    x.map((value) => value || JUST_ABOVE_ZERO),
    out,
  );
  for (let k = 0; k < out.length; k++) if (Math.abs(out[k]) < 1e-200) out[k] = 0;
}
