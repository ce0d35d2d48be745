import type { List } from "../../numerics/lists.js";
import { type Expr, isNumber } from "../../symbolic/graph.js";
import { OPERATIONS, type Operation } from "../../symbolic/operations.js";
import type { Tape } from "../../symbolic/tape.js";
import { ROW } from "../step.js";

/** Writes the row at `out` from those at `a`, `b` and `c`. */
type OnHost = (values: Float64Array, out: number, a: number, b: number, c: number, lists: readonly List[]) => void;

function byValue(op: Operation): OnHost {
  const { apply } = OPERATIONS[op];
  return (values, out, a, b, c, lists) => {
    for (let q = 0; q < ROW; q++) values[out + q] = apply(values[a + q], values[b + q], values[c + q], lists);
  };
}

/** Each operation's number in `assembly/step/tape.ts`, or how the host does it. */
const ON_ROWS: Record<Operation, number | OnHost> = {
  mul: 0,
  add: 1,
  sub: 2,
  div: 3,
  neg: 4,
  sqrt: 5,
  abs: 6,
  min: 7,
  max: 8,
  if: 9,
  // The commonest are called by name: through a variable, each number would be boxed.
  sin(values, out, a) {
    for (let q = 0; q < ROW; q++) values[out + q] = Math.sin(values[a + q]);
  },
  cos(values, out, a) {
    for (let q = 0; q < ROW; q++) values[out + q] = Math.cos(values[a + q]);
  },
  exp(values, out, a) {
    for (let q = 0; q < ROW; q++) values[out + q] = Math.exp(values[a + q]);
  },
  log(values, out, a) {
    for (let q = 0; q < ROW; q++) values[out + q] = Math.log(values[a + q]);
  },
  pow(values, out, a, b) {
    for (let q = 0; q < ROW; q++) values[out + q] = values[a + q] ** values[b + q];
  },
  chain: byValue("chain"),
  tan: byValue("tan"),
  sinh: byValue("sinh"),
  cosh: byValue("cosh"),
  tanh: byValue("tanh"),
  asin: byValue("asin"),
  acos: byValue("acos"),
  atan: byValue("atan"),
  Gamma: byValue("Gamma"),
  lgamma: byValue("lgamma"),
  polygamma: byValue("polygamma"),
  mittagLeffler: byValue("mittagLeffler"),
  list: byValue("list"),
  search: byValue("search"),
  entry: byValue("entry"),
  interpolate: byValue("interpolate"),
  sign: byValue("sign"),
  floor: byValue("floor"),
  mod: byValue("mod"),
  lt: byValue("lt"),
  le: byValue("le"),
  gt: byValue("gt"),
  ge: byValue("ge"),
  eq: byValue("eq"),
  ne: byValue("ne"),
  and: byValue("and"),
  or: byValue("or"),
  not: byValue("not"),
  past: byValue("past"),
  derivative: byValue("derivative"),
  integral: byValue("integral"),
  definite: byValue("definite"),
};

/** The host's operations are numbered after the kernel's. */
const ON_HOST = Object.values(ON_ROWS).filter((entry) => typeof entry !== "number");
const FIRST_ON_HOST = Object.keys(ON_ROWS).length - ON_HOST.length;

function kindOf(op: Operation): number {
  const entry = ON_ROWS[op];
  return typeof entry === "number" ? entry : FIRST_ON_HOST + ON_HOST.indexOf(entry);
}

export const INSTRUCTION = 5;
const ROW_BYTES = ROW * Float64Array.BYTES_PER_ELEMENT;

/** A tape as instructions on rows: the unknowns, the time, the inputs, the constants, and then results. */
export interface RowTape {
  readonly code: Int32Array;
  /** The instructions before this one do not read the unknowns. */
  readonly firstVarying: number;
  readonly firstConstant: number;
  readonly rows: number;
  readonly outputs: Int32Array;
}

/** A row is reused once its last reader has run, so that a long tape stays in the cache. */
function compile({ width, constants, steps, roots }: Tape, unknowns: number): RowTape {
  const firstConstant = unknowns + 1 + width - roots.length;
  const lastId = Math.max(constants.at(-1)?.id ?? 0, steps.at(-1)?.id ?? 0);
  const rowOfId = new Int32Array(lastId + 1);
  const lastReader = new Int32Array(lastId + 1);
  const varying = new Uint8Array(lastId + 1);
  const varies = (node: Expr): boolean => (node.op === "state" ? node.value < roots.length : varying[node.id] === 1);
  const rowOf = (node: Expr): number => {
    if (node.op === "state") return varies(node) ? node.value : unknowns + 1 + node.value - roots.length;
    return node.op === "time" ? unknowns : rowOfId[node.id];
  };
  let rows = firstConstant;
  for (const node of constants) rowOfId[node.id] = rows++;
  for (const node of steps) {
    varying[node.id] = Number(node.args.some(varies));
    for (const arg of node.args) lastReader[arg.id] = node.id;
  }
  for (const root of roots) lastReader[root.id] = -1;
  const code: number[] = [];
  const free: number[] = [];
  const emit = (op: Operation, out: number, a: number, b = a, c = a): void => {
    code.push(kindOf(op), out * ROW_BYTES, a * ROW_BYTES, b * ROW_BYTES, c * ROW_BYTES);
  };
  const translate = (node: Expr): void => {
    const out = free.pop() ?? rows++;
    const { args } = node;
    const a = rowOf(args[0]);
    const cube = node.op === "pow" && isNumber(args[1], 3);
    if (cube || (node.op === "pow" && isNumber(args[1], 2))) emit("mul", out, a);
    else emit(node.op as Operation, out, a, args[1] && rowOf(args[1]), args[2] && rowOf(args[2]));
    if (cube) emit("mul", out, out, a);
    rowOfId[node.id] = out;
    for (const arg of args) {
      if (!varying[arg.id] || lastReader[arg.id] !== node.id) continue;
      lastReader[arg.id] = -1;
      free.push(rowOfId[arg.id]);
    }
  };
  for (const node of steps) if (!varying[node.id]) translate(node);
  const firstVarying = code.length / INSTRUCTION;
  for (const node of steps) if (varying[node.id]) translate(node);
  return { code: new Int32Array(code), firstVarying, firstConstant, rows, outputs: new Int32Array(roots.map(rowOf)) };
}

const compiled = new WeakMap<Tape, RowTape & { readonly unknowns: number }>();

/** The tape reads as many unknowns as it has outputs. The rest of its width is inputs. */
export function rowTape(tape: Tape, unknowns: number): RowTape {
  let known = compiled.get(tape);
  if (known?.unknowns !== unknowns) {
    known = { ...compile(tape, unknowns), unknowns };
    compiled.set(tape, known);
  }
  return known;
}

/** Runs an instruction that the kernel leaves to the host, so that sin or exp has the same value everywhere. */
export function runOnHost(code: Int32Array, instruction: number, values: Float64Array, lists: readonly List[]): void {
  const at = INSTRUCTION * instruction;
  const run = ON_HOST[code[at] - FIRST_ON_HOST];
  run(values, code[at + 1] >> 3, code[at + 2] >> 3, code[at + 3] >> 3, code[at + 4] >> 3, lists);
}
