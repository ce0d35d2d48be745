import type { List } from "../numerics/lists.js";
import type { Inputs } from "../problem/inputs.js";
import { atTime, type Expr, type Graph, isConstant } from "../symbolic/graph.js";
import type { StatementOf, Syntax } from "./syntax/tree.js";

/** Puts a series in the place of each parameter that follows one. So a delay reads the input's past value too. */
export class InputDefinitions {
  private readonly lists = new Map<string, readonly [times: Expr, values: Expr]>();

  /** A parameter that is `overridden` stays one, though its formula uses an input. */
  constructor(
    private readonly inputs: Inputs,
    private readonly overridden: { has(name: string): boolean },
  ) {}

  /** What a statement defines, where its own formula gives `node`. */
  definitionOf(
    { kind, target }: StatementOf<"definition" | "initial">,
    node: Expr,
    scope: { readonly graph: Graph; build(syntax: Syntax): Expr },
  ): Expr {
    const { graph: g } = scope;
    if (kind === "initial") return isConstant(node) ? node : atTime(g, node, scope.build(target.args[0]));
    const input = this.inputs.get(target.name);
    if (!input) return this.overridden.has(target.name) ? g.zero : node;
    const [times, values] = [g.list(), g.list()];
    this.lists.set(target.name, [times, values]);
    return input.held
      ? g.apply("entry", g.apply("search", g.time, times), values)
      : g.apply("interpolate", g.time, times, values);
  }

  /** The lists' contents, for a binding. */
  dataOf(inputs: Inputs): Map<Expr, List> {
    const data = new Map<Expr, List>();
    for (const [name, { times, values }] of inputs) {
      const nodes = this.lists.get(name) as readonly Expr[];
      data.set(nodes[0], times).set(nodes[1], values);
    }
    return data;
  }
}
