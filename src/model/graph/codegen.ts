import { type Expr, isNumber } from "./graph.js";
import { HELPERS, OPERATIONS, type Operation } from "./operations.js";
import type { EvaluatorFactory, Tape } from "./program.js";

/** V8 does not optimise a function of more than 60 kB of bytecode, so a long tape is cut into parts. */
const PART_LENGTH = 400;

let forbidden = false;

function operationCode(node: Expr, args: readonly string[]): string {
  const [a, b, c] = args;
  if (node.op === "pow" && isNumber(node.args[1], 2)) return `${a}*${a}`;
  if (node.op === "pow" && isNumber(node.args[1], 3)) return `${a}*${a}*${a}`;
  return OPERATIONS[node.op as Operation].code(a, b, c);
}

/**
 * The source of an evaluator factory. It is made of fixed templates and indices alone: the model's numbers
 * arrive in the array `c`, and its names not at all. A value that crosses parts waits in the array `s`.
 */
export function sourceOf({ width, constants, steps, roots }: Tape): string {
  const constantSlots = new Map(constants.map((node, slot) => [node, slot]));
  const parts = new Map(steps.map((node, k) => [node, Math.floor(k / PART_LENGTH)]));
  const lastPart = Math.max(0, Math.ceil(steps.length / PART_LENGTH) - 1);
  const bodies = Array.from({ length: lastPart + 1 }, (): string[] => []);
  let spills = 0;
  const spillSlots = new Map<Expr, number>();

  const operand = (node: Expr, part: number): string => {
    if (constantSlots.has(node)) return `c[${constantSlots.get(node)}]`;
    if (node.op === "time") return "t[k]";
    if (node.op === "state") return `y[i+${node.value}]`;
    const home = parts.get(node) as number;
    if (home === part) return `v${node.id}`;
    if (!spillSlots.has(node)) {
      spillSlots.set(node, spills);
      bodies[home].push(`s[${spills++}]=v${node.id};`);
    }
    return `s[${spillSlots.get(node)}]`;
  };

  for (const [node, part] of parts) {
    if (node.args.length === 0) continue;
    const args = node.args.map((arg) => operand(arg, part));
    bodies[part].push(`const v${node.id}=${operationCode(node, args)};`);
  }
  roots.forEach((root, column) => {
    const part = parts.get(root) ?? column % bodies.length;
    bodies[part].push(`out[o+${column}]=${operand(root, part)};`);
  });

  const separate = bodies.length > 1;
  const functions = separate ? bodies.map((body, p) => `function p${p}(t,y,out,k,i,o){${body.join("")}}`) : [];
  const point = separate ? bodies.map((_, p) => `p${p}(t,y,out,k,i,o);`) : bodies[0];
  return `"use strict";return function(c){const s=new Float64Array(${spills});${functions.join("\n")}
return function(t,y,out,count){for(let k=0,i=0,o=0;k<count;k++,i+=${width},o+=${roots.length}){${point.join("\n")}}}}`;
}

/** Compiles a tape to JavaScript, or returns undefined where the host forbids that. */
export function generate(tape: Tape): EvaluatorFactory | undefined {
  if (forbidden) return undefined;
  try {
    return new Function(...Object.keys(HELPERS), sourceOf(tape))(...Object.values(HELPERS));
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    forbidden = true;
    return undefined;
  }
}
