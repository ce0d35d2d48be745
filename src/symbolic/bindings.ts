import type { List } from "../numerics/lists.js";
import { integrateOver } from "../numerics/quadrature.js";
import { applyToElements, NeedsUnrolling } from "./arrays.js";
import { type Expr, reachable, sizeOf } from "./graph.js";
import { OPERATIONS, type Operation } from "./operations.js";

/** The values of a graph's constant nodes under one set of overrides. */
export class Bindings {
  private readonly values: Map<Expr, number>;
  private readonly arrays = new Map<Expr, Float64Array>();

  /** A list's value is its place here. */
  readonly lists: List[] = [];

  /** `data` fills the lists of the inputs. */
  constructor(
    readonly overrides: ReadonlyMap<Expr, number> = new Map(),
    readonly data: ReadonlyMap<Expr, List> = new Map(),
    /** The overrides that a user gave, and that so do not follow their formulas. The rest only round a value. */
    readonly held = overrides,
    /** Overrides of single elements of parameters, by their places. */
    readonly patches: ReadonlyMap<Expr, ReadonlyMap<number, number>> = new Map(),
  ) {
    this.values = new Map(overrides);
  }

  /** The values of constant nodes, with all the elements of each. */
  valuesOf(nodes: readonly Expr[]): Float64Array {
    const values = new Float64Array(sizeOf(nodes));
    for (let k = 0, at = 0; k < nodes.length; at += nodes[k++].size) {
      if (nodes[k].size > 1) values.set(this.elementsOf(nodes[k]), at);
      else values[at] = this.valueOf(nodes[k]);
    }
    return values;
  }

  private elementsOf(root: Expr): Float64Array {
    const { arrays } = this;
    const isAtHand = (node: Expr): boolean => node.size === 1 || arrays.has(node);
    const read = (node: Expr): Float64Array => arrays.get(node) ?? Float64Array.of(this.valueOf(node));
    for (const node of reachable([root], isAtHand)) {
      if (isAtHand(node)) continue;
      const args = node.args.map(read);
      const patch = this.patches.get(node);
      const own = node.op === "parameter" ? args[0] : node.elements;
      const elements = own ?? applyToElements(node.op as Operation, args, this.lists);
      arrays.set(node, patch ? elements.map((value, k) => patch.get(k) ?? value) : elements);
    }
    return read(root);
  }

  valueOf(root: Expr): number {
    const { values } = this;
    const known = values.get(root);
    if (known !== undefined) return known;
    if (root.size > 1) throw new NeedsUnrolling("an order, a delay or a time that differs between elements");
    // It keeps its own stack, as a chain of definitions can be deeper than the call stack.
    for (const stack = [root]; stack.length > 0; ) {
      const node = stack[stack.length - 1];
      if (node.op === "gather") {
        const sources = node.args.map((arg) => this.elementsOf(arg));
        values.set(stack.pop() as Expr, applyToElements("gather", sources)[0]);
        continue;
      }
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
    if (steps.some(({ size }) => size > 1)) throw new NeedsUnrolling("an integral over an array");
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
  if (node.op === "array") return node.elements?.[0] as number;
  if (node.op === "parameter") return args[0];
  if (node.op === "time" || node.op === "state") return NaN;
  return OPERATIONS[node.op].apply(args[0], args[1], args[2], lists);
}
