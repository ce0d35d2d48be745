import type { List } from "../numerics/lists.js";
import { type Expr, reachable } from "./graph.js";
import { OPERATIONS } from "./operations.js";

/** The values of a graph's constant nodes under one set of overrides. */
export class Bindings {
  private readonly values: Map<Expr, number>;

  /** A list's value is its place here. */
  readonly lists: List[] = [];

  /** `data` fills the lists of the inputs. */
  constructor(
    readonly overrides: ReadonlyMap<Expr, number> = new Map(),
    readonly data: ReadonlyMap<Expr, List> = new Map(),
  ) {
    this.values = new Map(overrides);
  }

  /** The values of constant nodes. */
  valuesOf(nodes: readonly Expr[]): Float64Array {
    const known = (node: Expr): number => this.values.get(node) as number;
    for (const node of reachable(nodes, (candidate) => this.values.has(candidate))) {
      if (this.values.has(node)) continue;
      const args = node.args.map(known);
      if (node.op === "list") this.values.set(node, this.lists.push(this.data.get(node) ?? args) - 1);
      else this.values.set(node, evaluateNode(node, args, this.lists));
    }
    return new Float64Array(nodes.map(known));
  }

  valueOf(node: Expr): number {
    return this.values.get(node) ?? this.valuesOf([node])[0];
  }
}

/** A node's value, given those of its arguments. Time and states have none of their own. */
export function evaluateNode(node: Expr, args: readonly number[], lists?: readonly List[]): number {
  if (node.op === "number") return node.value;
  if (node.op === "parameter") return args[0];
  if (node.op === "time" || node.op === "state") return NaN;
  return OPERATIONS[node.op].apply(args[0], args[1], args[2], lists);
}
