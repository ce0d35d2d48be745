import type { List } from "../numerics/lists.js";
import { type Expr, isConstant, reachable } from "./graph.js";

/**
 * Evaluates expressions at `count` points. Point k has the time t[k] and row k of `y`, and fills row k of `out`.
 * Times come in an array because a number passed to a call that is not inlined is boxed on the heap.
 */
export type Evaluator = (t: Float64Array, y: Float64Array, out: Float64Array, count: number) => void;

/** Expressions in order of evaluation, with everything that is fixed for a run hoisted out. */
export interface Tape {
  /** The length of a row of `y`. */
  readonly width: number;
  readonly constants: readonly Expr[];
  /** The operations. States and the time are not among them. */
  readonly steps: readonly Expr[];
  readonly roots: readonly Expr[];
}

/** A tape with the values of its constants. */
export interface Formulas {
  readonly tape: Tape;
  readonly constants: Float64Array;
  readonly lists: readonly List[];
}

export type EvaluatorFactory = (constants: Float64Array, lists: readonly List[]) => Evaluator;

export function recordTape(roots: readonly Expr[], width: number): Tape {
  const nodes = reachable(roots, isConstant);
  return {
    width,
    roots,
    constants: nodes.filter(isConstant),
    steps: nodes.filter((node) => !isConstant(node) && node.args.length > 0),
  };
}

/** Picks these entries from rows of `width`. */
export function selectColumns(columns: readonly number[], width: number): Evaluator {
  return (_t, y, out, count) => {
    for (let k = 0; k < count; k++) {
      for (let c = 0; c < columns.length; c++) out[k * columns.length + c] = y[k * width + columns[c]];
    }
  };
}
