import type { List } from "../numerics/lists.js";
import { gatherInto } from "./arrays.js";
import { type Expr, isConstant, isNumber, reachable, sizeOf } from "./graph.js";
import { OPERATION_NAMES, type Operation } from "./operations.js";

/**
 * Evaluates expressions at `count` points. Point k has the time t[k] and row k of `y`, and fills row k of `out`.
 * Times come in an array because a number passed to a call that is not inlined is boxed on the heap.
 */
export type Evaluator = (t: Float64Array, y: Float64Array, out: Float64Array, count: number) => void;

/** The entries of an instruction: its place in `OPERATION_NAMES`, and the slots of three arguments. */
export const INSTRUCTION = 4;

/**
 * Expressions as instructions on slots, with everything that is fixed for a run hoisted out. The slots hold a row of `y`,
 * the time, the constants, and then each instruction's result. A node for a range has a slot for each element.
 */
export interface Tape {
  /** The length of a row of `y`. */
  readonly width: number;
  readonly constants: readonly Expr[];
  readonly firstResult: number;
  readonly code: Int32Array;
  readonly outputs: Int32Array;
}

/** A tape with the values of its constants. */
export interface Formulas {
  readonly tape: Tape;
  readonly constants: Float64Array;
  readonly lists: readonly List[];
}

export type EvaluatorFactory = (constants: Float64Array, lists: readonly List[]) => Evaluator;

/** Where the elements of nodes lie: side by side from a first slot on, or anywhere, for a node that gathers them. */
export class Slots {
  private readonly places = new Map<Expr, number | Int32Array>();

  /** `inputSlot` is for the nodes that were given no place. */
  constructor(private readonly inputSlot: (node: Expr) => number) {}

  has(node: Expr): boolean {
    return this.places.has(node);
  }

  place(node: Expr, first: number): void {
    this.places.set(node, first);
  }

  gather(node: Expr): void {
    const [table, ...sources] = node.args;
    const slots = sources.map((source) => this.ofAll([source]));
    this.places.set(node, gatherInto(new Int32Array(node.size), table.elements ?? Float64Array.of(table.value), slots));
  }

  /** Writes the slots of `count` elements to out[at], out[at + stride], …. A negative slot stands for all elements. */
  write(node: Expr, count: number, out: Int32Array, at: number, stride = 1): void {
    const place = this.places.get(node) ?? this.inputSlot(node);
    const step = Number(node.size > 1);
    if (typeof place !== "number") for (let k = 0; k < count; k++) out[at + k * stride] = place[k * step];
    else for (let k = 0; k < count; k++) out[at + k * stride] = place < 0 ? place : place + k * step;
  }

  /** The slots of all elements of these nodes. */
  ofAll(nodes: readonly Expr[]): Int32Array {
    const slots = new Int32Array(sizeOf(nodes));
    for (let k = 0, at = 0; k < nodes.length; at += nodes[k++].size) this.write(nodes[k], nodes[k].size, slots, at);
    return slots;
  }
}

const CODES = new Map(OPERATION_NAMES.map((name, code) => [name, code]));
export const codeOf = (op: Operation): number => CODES.get(op) as number;

/** A square or a cube is so many products. Any other operation is one instruction. */
function productsOf({ op, args }: Expr): number {
  if (op !== "pow") return 0;
  return isNumber(args[1], 2) ? 1 : isNumber(args[1], 3) ? 2 : 0;
}

export function recordTape(roots: readonly Expr[], width: number): Tape {
  const steps = reachable(roots, isConstant).filter((node) => !isConstant(node) && node.args.length > 0);
  const slots = new Slots((node) => (node.op === "state" ? node.value : width));
  const constants: Expr[] = [];
  let [next, length] = [width + 1, 0];
  const hoist = (node: Expr): void => {
    if (!isConstant(node) || slots.has(node)) return;
    slots.place(node, next);
    constants.push(node);
    next += node.size;
  };
  for (const node of steps) {
    (node.op === "gather" ? node.args.slice(1) : node.args).forEach(hoist);
    if (node.op !== "gather") length += node.size * (productsOf(node) || 1);
  }
  roots.forEach(hoist);
  const firstResult = next;
  const code = new Int32Array(INSTRUCTION * length);
  const emit = (node: Expr, op: Operation, a: Expr, b = a, c = a): void => {
    const at = INSTRUCTION * (next - firstResult);
    for (let k = 0, kind = codeOf(op); k < node.size; k++) code[at + INSTRUCTION * k] = kind;
    slots.write(a, node.size, code, at + 1, INSTRUCTION);
    slots.write(b, node.size, code, at + 2, INSTRUCTION);
    slots.write(c, node.size, code, at + 3, INSTRUCTION);
    slots.place(node, next);
    next += node.size;
  };
  for (const node of steps) {
    const { args } = node;
    const products = productsOf(node);
    if (node.op === "gather") slots.gather(node);
    else if (products === 0) emit(node, node.op as Operation, args[0], args[1], args[2]);
    else emit(node, "mul", args[0]);
    if (products === 2) emit(node, "mul", node, args[0]);
  }
  return { width, constants, firstResult, code, outputs: slots.ofAll(roots) };
}

/** Picks these entries from rows of `width`. */
export function selectColumns(columns: readonly number[], width: number): Evaluator {
  return (_t, y, out, count) => {
    for (let k = 0; k < count; k++) {
      for (let c = 0; c < columns.length; c++) out[k * columns.length + c] = y[k * width + columns[c]];
    }
  };
}
