import type { Bindings } from "./bindings.js";
import { generate } from "./codegen.js";
import { type Expr, isConstant, reachable } from "./graph.js";
import { OPERATIONS, type Operation } from "./operations.js";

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
  readonly steps: readonly Expr[];
  readonly roots: readonly Expr[];
}

export type EvaluatorFactory = (constants: Float64Array) => Evaluator;

/** Walks the tape. It serves where generating code is forbidden, as under a content security policy. */
export function interpret({ width, constants, steps, roots }: Tape): EvaluatorFactory {
  const slots = new Map([...constants, ...steps].map((node, slot) => [node, slot]));
  const slotOf = (node: Expr | undefined): number => (node ? (slots.get(node) as number) : 0);
  const [first, second, third] = [0, 1, 2].map((k) => Int32Array.from(steps, (node) => slotOf(node.args[k])));
  const functions = steps.map((node) => (node.args.length > 0 ? OPERATIONS[node.op as Operation].apply : undefined));
  const columns = Int32Array.from(steps, (node) => (node.op === "state" ? node.value : -1));
  const results = Int32Array.from(roots, slotOf);
  return (constantValues) => {
    const values = new Float64Array(slots.size);
    values.set(constantValues);
    return (t, y, out, count) => {
      for (let point = 0; point < count; point++) {
        for (let k = 0; k < functions.length; k++) {
          const apply = functions[k];
          if (apply) values[constants.length + k] = apply(values[first[k]], values[second[k]], values[third[k]]);
          else values[constants.length + k] = columns[k] < 0 ? t[point] : y[point * width + columns[k]];
        }
        for (let k = 0; k < results.length; k++) out[point * results.length + k] = values[results[k]];
      }
    };
  };
}

export function recordTape(roots: readonly Expr[], width: number): Tape {
  const nodes = reachable(roots, isConstant);
  return { width, roots, constants: nodes.filter(isConstant), steps: nodes.filter((node) => !isConstant(node)) };
}

/** Expressions compiled once, to be bound to any parameter values. */
export class Program {
  private readonly constants: readonly Expr[];
  private readonly factory: EvaluatorFactory;

  constructor(roots: readonly Expr[], width: number) {
    const tape = recordTape(roots, width);
    this.constants = tape.constants;
    this.factory = generate(tape) ?? interpret(tape);
  }

  bind(bindings: Bindings): Evaluator {
    return this.factory(bindings.valuesOf(this.constants));
  }
}
