import { type Expr, isNumber } from "./graph.js";
import { HELPERS, OPERATIONS, type Operation } from "./operations.js";
import type { EvaluatorFactory, Tape } from "./tape.js";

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

function operationCode(node: Expr, args: readonly string[]): string {
  const [a, b, c] = args;
  if (node.op === "pow" && isNumber(node.args[1], 2)) return `${a}*${a}`;
  if (node.op === "pow" && isNumber(node.args[1], 3)) return `${a}*${a}*${a}`;
  return OPERATIONS[node.op as Operation].code(a, b, c);
}

/**
 * The source of an evaluator factory. It is made of fixed templates and indices alone: the model's numbers
 * arrive in the array `c`, and its names not at all.
 */
export function sourceOf({ width, constants, steps, roots }: Tape): string {
  const constantSlots = new Map(constants.map((node, slot) => [node, slot]));
  const operand = (node: Expr): string => {
    if (constantSlots.has(node)) return `c${constantSlots.get(node)}`;
    if (node.op === "time") return "t[k]";
    return node.op === "state" ? `y[i+${node.value}]` : `v${node.id}`;
  };
  const body = [
    ...steps.map((node) => `const v${node.id}=${operationCode(node, node.args.map(operand))};`),
    ...roots.map((root, column) => `out[o+${column}]=${operand(root)};`),
  ];
  const loop = `for(let k=0,i=0,o=0;k<count;k++,i+=${width},o+=${roots.length}){\n${body.join("\n")}\n}`;
  const unpack = constants.map((_, slot) => `const c${slot}=c[${slot}];`).join("");
  return `"use strict";return (c,lists)=>{${unpack}return (t,y,out,count)=>{${loop}}}`;
}

/** Compiles a tape to JavaScript. Returns undefined where it is too long, or a content security policy forbids that. */
export function generate(tape: Tape): EvaluatorFactory | undefined {
  if (forbidden || tape.steps.length + tape.roots.length > LONGEST_TAPE) return undefined;
  try {
    return new Function(...Object.keys(HELPERS), sourceOf(tape))(...Object.values(HELPERS));
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    forbidden = true;
    return undefined;
  }
}
