import { Bindings, evaluateNode } from "../../symbolic/bindings.js";
import { localPartials } from "../../symbolic/derivative.js";
import { type Expr, Graph, reachable } from "../../symbolic/graph.js";
import type { Operation } from "../../symbolic/operations.js";
import { Program } from "../../symbolic/program.js";
import type { Evaluator } from "../../symbolic/tape.js";

/** An expression and its weight in a sum. */
export type Weighted = readonly [node: Expr, weight: number];

const compiled = new Map<string, Evaluator>();

/** An operation's partial derivatives, as a function of its arguments. A large model's graph is then spared them. */
function partialsOf(node: Expr): Evaluator {
  // The order of polygamma is a part of the operation.
  const order = node.op === "polygamma" ? node.args[0].value : undefined;
  const key = order === undefined ? node.op : `${order}`;
  if (!compiled.has(key)) {
    const g = new Graph();
    const args = node.args.map((_, k) => (k === 0 && order !== undefined ? g.number(order) : g.state(k)));
    const copy = node.op === "parameter" ? g.parameter("", args[0]) : g.apply(node.op as Operation, ...args);
    compiled.set(key, new Program(localPartials(g, copy), 3).bind(new Bindings()));
  }
  return compiled.get(key) as Evaluator;
}

/** The slope of a definite integral in each parameter that it names, by central differences. */
function slopesOfIntegral(node: Expr, given: ReadonlyMap<Expr, number>, values: ReadonlyMap<Expr, number>): Weighted[] {
  const isParameter = ({ op }: Expr): boolean => op === "parameter";
  const parameters = reachable([node], isParameter).filter(isParameter);
  const held = [...given, ...parameters.map((each) => [each, values.get(each) as number] as const)];
  return parameters.map((parameter) => {
    const value = values.get(parameter) as number;
    const step = 1e-5 * (Math.abs(value) || 1);
    const [low, high] = [-step, step].map((change) =>
      new Bindings(new Map([...held, [parameter, value + change]])).valueOf(node),
    );
    return [parameter, (high - low) / (2 * step)];
  });
}

/**
 * The derivative of a weighted sum in every node, so in all parameters and states at once, by one backward sweep.
 * `given` holds the values of the time, the inputs and the overridden parameters.
 */
export function gradientValues(sum: readonly Weighted[], given: ReadonlyMap<Expr, number>): Map<Expr, number> {
  const adjoints = new Map<Expr, number>();
  const add = (node: Expr, amount: number): unknown => adjoints.set(node, (adjoints.get(node) ?? 0) + amount);
  for (const [node, weight] of sum) if (weight !== 0) add(node, weight);
  const isIntegral = ({ op }: Expr): boolean => op === "definite";
  const inner = reachable(adjoints.keys(), (node) => given.has(node)).filter((node) => !given.has(node));
  const values = new Map(given);
  const argumentsOf = ({ args }: Expr): number[] => args.map((arg) => values.get(arg) as number);
  for (const node of inner)
    values.set(node, isIntegral(node) ? new Bindings(given).valueOf(node) : evaluateNode(node, argumentsOf(node)));
  const [row, partials] = [0, 1].map(() => new Float64Array(3));
  for (const node of inner.reverse()) {
    const adjoint = adjoints.get(node) ?? 0;
    // Skipping zeros keeps a NaN in a branch that is not taken out of the result.
    if (adjoint === 0 || node.args.length === 0) continue;
    if (isIntegral(node)) {
      for (const [parameter, slope] of slopesOfIntegral(node, given, values)) add(parameter, adjoint * slope);
      continue;
    }
    row.set(argumentsOf(node));
    partialsOf(node)(row, row, partials, 1);
    for (const [k, arg] of node.args.entries()) if (partials[k] !== 0) add(arg, adjoint * partials[k]);
  }
  return adjoints;
}
