import { HELPERS, OPERATION_NAMES, OPERATIONS } from "./operations.js";
import { type EvaluatorFactory, INSTRUCTION, type Tape } from "./tape.js";

/**
 * V8 does not optimise a function of more than 60 kB of bytecode, and optimising a longer tape in parts takes
 * seconds. The interpreter is then the faster.
 */
const LONGEST_TAPE = 1000;

let forbidden = false;

/** For a host that knows its policy: even an attempt that is caught counts as a violation. */
export function forbidCodegen(): void {
  forbidden = true;
}

/**
 * The source of an evaluator factory. It is made of fixed templates and indices alone: the model's numbers
 * arrive in the array `c`, and its names not at all.
 */
export function sourceOf({ width, firstResult, code, outputs }: Tape): string {
  const operand = (slot: number): string => (slot < width ? `y[i+${slot}]` : slot === width ? "t[k]" : `v${slot}`);
  let [unpack, body] = ["", ""];
  for (let slot = width + 1; slot < firstResult; slot++) unpack += `const v${slot}=c[${slot - width - 1}];`;
  for (let at = 0, slot = firstResult; at < code.length; at += INSTRUCTION, slot++) {
    const operation = OPERATIONS[OPERATION_NAMES[code[at]]];
    body += `const v${slot}=${operation.code(operand(code[at + 1]), operand(code[at + 2]), operand(code[at + 3]))};\n`;
  }
  for (let column = 0; column < outputs.length; column++) body += `out[o+${column}]=${operand(outputs[column])};\n`;
  const loop = `for(let k=0,i=0,o=0;k<count;k++,i+=${width},o+=${outputs.length}){\n${body}}`;
  return `"use strict";return (c,lists)=>{${unpack}return (t,y,out,count)=>{${loop}}}`;
}

/** Compiles a tape to JavaScript. Returns undefined where it is too long, or a content security policy forbids that. */
export function generate(tape: Tape): EvaluatorFactory | undefined {
  if (forbidden || tape.code.length / INSTRUCTION + tape.outputs.length > LONGEST_TAPE) return undefined;
  try {
    return new Function(...Object.keys(HELPERS), sourceOf(tape))(...Object.values(HELPERS));
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    forbidden = true;
    return undefined;
  }
}
