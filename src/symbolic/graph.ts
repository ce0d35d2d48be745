import type { Operation } from "./operations.js";

/**
 * A node of the expression graph. Its arguments have lower ids, so rising id is an order of evaluation.
 * A `parameter` stands for its one argument, its definition, unless it is overridden.
 */
export interface Expr {
  readonly id: number;
  readonly op: Operation | "number" | "array" | "time" | "state" | "parameter";
  readonly args: readonly Expr[];
  /** A number's value, or a state's index. */
  readonly value: number;
  /** How many elements it stands for: see `arrays.ts`. */
  readonly size: number;
  /** Those of an `array`, which are numbers. */
  readonly elements: Float64Array | undefined;
  readonly onTime: boolean;
  readonly onState: boolean;
}

/** True where the value is fixed for a whole run. */
export function isConstant(node: Expr): boolean {
  return !node.onTime && !node.onState;
}

/** The number of elements of all these nodes. */
export function sizeOf(nodes: readonly Expr[]): number {
  return nodes.reduce((sum, { size }) => sum + size, 0);
}

export function isNumber(node: Expr, value: number): boolean {
  return node.op === "number" && node.value === value;
}

/**
 * The nodes that `roots` need, each after its arguments. The walk does not pass below a node that is `opaque`.
 * Sums and chains of definitions can be far deeper than the call stack, so every pass loops over this list.
 */
export function reachable(roots: Iterable<Expr>, opaque?: (node: Expr) => boolean): Expr[] {
  const found = new Set(roots);
  for (const node of found) {
    if (!opaque?.(node)) for (const arg of node.args) found.add(arg);
  }
  return [...found].sort((a, b) => a.id - b.id);
}

/** Computes a result for each node from those of its arguments, once however often the node is shared. */
export function fold<T>(
  roots: readonly Expr[],
  visit: (node: Expr, args: T[]) => T,
  opaque?: (node: Expr) => boolean,
): T[] {
  const results = new Map<Expr, T>();
  const resultOf = (node: Expr): T => results.get(node) as T;
  for (const node of reachable(roots, opaque))
    results.set(node, visit(node, opaque?.(node) ? [] : node.args.map(resultOf)));
  return roots.map(resultOf);
}

/** Copies of `roots`, in which `change` may put another node for each that varies, given its changed arguments. */
export function rewrite(
  g: Graph,
  roots: readonly Expr[],
  change: (node: Expr, args: Expr[]) => Expr | undefined,
): Expr[] {
  const visit = (node: Expr, args: Expr[]): Expr => {
    const changed = isConstant(node) ? node : change(node, args);
    if (changed || args.every((arg, k) => arg === node.args[k])) return changed ?? node;
    const copy = g.applyTo(node.op as Operation, args);
    if (g.names.has(node) && !g.names.has(copy)) g.names.set(copy, g.names.get(node) as string);
    return copy;
  };
  return fold(roots, visit, isConstant);
}

/** A copy of `root` with `time` in the place of t. */
export function atTime(g: Graph, root: Expr, time: Expr): Expr {
  return rewrite(g, [root], (node) => (node === g.time ? time : undefined))[0];
}

/** A copy of `root` with `value` for the variable of an integral. Unlike `rewrite`, it changes constants too. */
export function substitute(g: Graph, root: Expr, variable: Expr, value: Expr): Expr {
  const visit = (node: Expr, args: Expr[]): Expr => {
    if (node === variable) return value;
    if (args.every((arg, k) => arg === node.args[k])) return node;
    return node.op === "add" || node.op === "sub"
      ? g[node.op](args[0], args[1])
      : g.apply(node.op as Operation, ...args);
  };
  return fold([root], visit, ({ id }) => id <= variable.id)[0];
}

/** Builds expressions so that equal ones are one node. */
export class Graph {
  private size = 0;
  private readonly shared = new Map<string, Expr>();
  /** What the model calls a node, where it has a name. */
  readonly names = new Map<Expr, string>();
  /** Whether any node stands for a range. */
  hasRanges = false;
  readonly time = this.create("time", [], 0);
  readonly zero = this.number(0);
  readonly one = this.number(1);

  private create(op: Expr["op"], args: readonly Expr[], value: number, size = 1, elements?: Float64Array): Expr {
    const onTime = op === "time" || args.some((arg) => arg.onTime);
    // These are not known from the time alone: the solver has to work them out.
    const isSolved = op === "state" || op === "integral" || op === "derivative" || (op === "definite" && onTime);
    const onState = isSolved || args.some((arg) => arg.onState);
    for (const arg of args) if (arg.size > size) size = arg.size;
    return { id: this.size++, op, args, value, size: op === "gather" ? args[0].size : size, elements, onTime, onState };
  }

  private intern(key: string, op: Expr["op"], args: readonly Expr[], value: number, size = 1): Expr {
    let node = this.shared.get(key);
    if (!node) {
      node = this.create(op, args, value, size);
      this.shared.set(key, node);
    }
    return node;
  }

  number(value: number): Expr {
    return this.intern(`#${value}`, "number", [], value);
  }

  array(elements: Float64Array): Expr {
    this.hasRanges = true;
    return this.create("array", [], 0, elements.length, elements);
  }

  /** The elements of the sources that a table picks, as `gatherInto` reads it. */
  gather(table: Float64Array, sources: readonly Expr[]): Expr {
    return this.applyTo("gather", [this.array(table), ...sources]);
  }

  /** Entry `index` of a compiled program's input, or `size` entries from there on. */
  state(index: number, size = 1): Expr {
    return this.intern(size > 1 ? `@${index} ${size}` : `@${index}`, "state", [], index, size);
  }

  /** A node of its own that varies as the time does, until `substitute` takes it out. */
  variable(): Expr {
    return this.create("time", [], 0);
  }

  parameter(name: string, definition: Expr): Expr {
    const node = this.create("parameter", [definition], 0);
    this.names.set(node, name);
    return node;
  }

  /** Without entries it is a list of its own, which a binding fills. */
  list(entries: readonly Expr[] = []): Expr {
    if (entries.length === 0) return this.create("list", entries, 0);
    return this.intern(`list ${entries.map(({ id }) => id)}`, "list", entries, 0);
  }

  /** The operation exactly as given. The shorthands below drop zeros and ones instead. */
  apply(op: Operation, ...args: Expr[]): Expr {
    return this.applyTo(op, args);
  }

  /** A gather may have more arguments than a call can take. */
  applyTo(op: Operation, args: readonly Expr[]): Expr {
    let key: string = op;
    for (const arg of args) key += ` ${arg.id}`;
    return this.intern(key, op, args, 0);
  }

  add(a: Expr, b: Expr): Expr {
    if (a === this.zero) return b;
    return b === this.zero ? a : this.apply("add", a, b);
  }

  sub(a: Expr, b: Expr): Expr {
    if (b === this.zero) return a;
    return a === this.zero ? this.neg(b) : this.apply("sub", a, b);
  }

  neg(a: Expr): Expr {
    if (a.op === "number") return this.number(0 - a.value);
    return a.op === "neg" ? a.args[0] : this.apply("neg", a);
  }

  mul(a: Expr, b: Expr, op: "mul" | "chain" = "mul"): Expr {
    if (a === this.zero || b === this.one) return a;
    if (b === this.zero || a === this.one) return b;
    if (isNumber(a, -1)) return this.neg(b);
    return isNumber(b, -1) ? this.neg(a) : this.apply(op, a, b);
  }

  div(a: Expr, b: Expr): Expr {
    return a === this.zero || b === this.one ? a : this.apply("div", a, b);
  }

  choose(test: Expr, a: Expr, b: Expr): Expr {
    return a === b ? a : this.apply("if", test, a, b);
  }
}
