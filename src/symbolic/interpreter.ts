import type { List } from "../numerics/lists.js";
import { OPERATIONS } from "./operations.js";
import { codeOf, type EvaluatorFactory, INSTRUCTION, type Tape } from "./tape.js";

const [MULTIPLY, ADD, SUBTRACT, DIVIDE] = [codeOf("mul"), codeOf("add"), codeOf("sub"), codeOf("div")];
const FUNCTIONS = Object.values(OPERATIONS).map(({ apply }) => apply);

/** Results fill the slots from `first` on. */
function execute(code: Int32Array, values: Float64Array, first: number, lists: readonly List[]): void {
  for (let at = 0, slot = first; at < code.length; at += INSTRUCTION, slot++) {
    const kind = code[at];
    const a = values[code[at + 1]];
    const b = values[code[at + 2]];
    if (kind === MULTIPLY) values[slot] = a * b;
    else if (kind === ADD) values[slot] = a + b;
    else if (kind === SUBTRACT) values[slot] = a - b;
    else if (kind === DIVIDE) values[slot] = a / b;
    else values[slot] = FUNCTIONS[kind](a, b, values[code[at + 3]], lists);
  }
}

/** Walks the tape. */
export function interpret({ width, firstResult, code, outputs }: Tape): EvaluatorFactory {
  return (constants, lists) => {
    const values = new Float64Array(firstResult + code.length / INSTRUCTION);
    values.set(constants, width + 1);
    return (t, y, out, count) => {
      for (let point = 0; point < count; point++) {
        for (let i = 0; i < width; i++) values[i] = y[point * width + i];
        values[width] = t[point];
        execute(code, values, firstResult, lists);
        for (let k = 0; k < outputs.length; k++) out[point * outputs.length + k] = values[outputs[k]];
      }
    };
  };
}
