import type { List } from "../numerics/lists.js";
import { integrateOver } from "../numerics/quadrature.js";
import type { Expr } from "./graph.js";
import { reachable } from "./graph.js";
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
    /** The overrides that a user gave, and that so do not follow their formulas. The rest only round a value. */
    readonly held = overrides,
  ) {
    this.values = new Map(overrides);
  }

  /** The values of constant nodes. */
  valuesOf(nodes: readonly Expr[]): Float64Array {
    const values = new Float64Array(nodes.length);
    for (let k = 0; k < nodes.length; k++) values[k] = this.valueOf(nodes[k]);
    return values;
  }

  valueOf(root: Expr): number {
    const { values } = this;
    const known = values.get(root);
    if (known !== undefined) return known;
    // It keeps its own stack, as a chain of definitions can be deeper than the call stack.
    for (const stack = [root]; stack.length > 0; ) {
      const node = stack[stack.length - 1];
      const args: number[] = [];
      for (const arg of node.args) {
        const value = values.get(arg) ?? (arg.op === "number" ? arg.value : undefined);
        if (value === undefined) stack.push(arg);
        else args.push(value);
      }
      if (args.length < node.args.length || values.has(stack.pop() as Expr)) continue;
      values.set(
        node,
        node.op === "list" ? this.lists.push(this.data.get(node) ?? args) - 1 : this.evaluate(node, args),
      );
    }
    return values.get(root) as number;
  }

  /** `outer` has the variables of the integrals that the node stands within. */
  private evaluate(node: Expr, args: readonly number[], outer?: ReadonlyMap<Expr, number>): number {
    if (node.op !== "definite") return evaluateNode(node, args, this.lists);
    return integrateOver(this.functionOf(node.args[0], node.args[1], outer), args[2], args[3]);
  }

  /** A constant node as a function of an integral's variable. */
  functionOf(root: Expr, variable: Expr, outer: ReadonlyMap<Expr, number> = new Map()): (x: number) => number {
    const known = new Map(outer).set(variable, 0);
    const steps = reachable([root], ({ op }) => op === "parameter").filter(
      (node) => node.args.some((arg) => known.has(arg)) && known.set(node, 0),
    );
    const variables = new Map(outer);
    const value = (node: Expr): number => known.get(node) ?? this.valueOf(node);
    return (x) => {
      for (const map of [known, variables]) map.set(variable, x);
      for (const node of steps) known.set(node, this.evaluate(node, node.args.map(value), variables));
      return value(root);
    };
  }
}

/** A node's value, given those of its arguments. Time and states have none of their own. */
export function evaluateNode(node: Expr, args: readonly number[], lists?: readonly List[]): number {
  if (node.op === "number") return node.value;
  if (node.op === "parameter") return args[0];
  if (node.op === "time" || node.op === "state") return NaN;
  return OPERATIONS[node.op].apply(args[0], args[1], args[2], lists);
}
