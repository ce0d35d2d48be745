import type { List } from "../numerics/lists.js";
import { type Expr, isNumber } from "./graph.js";
import { OPERATIONS, type Operation } from "./operations.js";
import type { EvaluatorFactory, Tape } from "./tape.js";

const MULTIPLY = 0;
const ADD = 1;
const SUBTRACT = 2;
const DIVIDE = 3;
const SQUARE = 4;
const CALL = 5;
const INLINE: Partial<Record<Expr["op"], number>> = { mul: MULTIPLY, add: ADD, sub: SUBTRACT, div: DIVIDE };

type Apply = (a: number, b: number, c: number, lists: readonly List[]) => number;

/** Runs instructions of four entries: the kind and three arguments' slots. Results fill the slots from `first` on. */
function execute(
  code: Int32Array,
  functions: readonly Apply[],
  values: Float64Array,
  first: number,
  lists: readonly List[],
): void {
  for (let at = 0, slot = first; at < code.length; at += 4, slot++) {
    const kind = code[at];
    const a = values[code[at + 1]];
    const b = values[code[at + 2]];
    if (kind === MULTIPLY) values[slot] = a * b;
    else if (kind === ADD) values[slot] = a + b;
    else if (kind === SUBTRACT) values[slot] = a - b;
    else if (kind === DIVIDE) values[slot] = a / b;
    else if (kind === SQUARE) values[slot] = a * a;
    else values[slot] = functions[slot - first](a, b, values[code[at + 3]], lists);
  }
}

/** Walks the tape. Its slots hold the input row, the time, the constants, and then each step's result. */
export function interpret({ width, constants, steps, roots }: Tape): EvaluatorFactory {
  const slots = new Map([...constants, ...steps].map((node, k) => [node, width + 1 + k]));
  const slotOf = (node: Expr): number => slots.get(node) ?? (node.op === "state" ? node.value : width);
  const code = new Int32Array(4 * steps.length);
  steps.forEach((node, k) => {
    code[4 * k] = node.op === "pow" && isNumber(node.args[1], 2) ? SQUARE : (INLINE[node.op] ?? CALL);
    code.set(node.args.map(slotOf), 4 * k + 1);
  });
  const functions = steps.map((node): Apply => OPERATIONS[node.op as Operation].apply);
  const results = Int32Array.from(roots, slotOf);
  return (constantValues, lists) => {
    const values = new Float64Array(width + 1 + slots.size);
    values.set(constantValues, width + 1);
    return (t, y, out, count) => {
      for (let point = 0; point < count; point++) {
        for (let i = 0; i < width; i++) values[i] = y[point * width + i];
        values[width] = t[point];
        execute(code, functions, values, values.length - steps.length, lists);
        for (let k = 0; k < results.length; k++) out[point * results.length + k] = values[results[k]];
      }
    };
  };
}
