import type { List } from "../../numerics/lists.js";
import { OPERATION_NAMES, OPERATIONS, type Operation } from "../../symbolic/operations.js";
import { INSTRUCTION as ON_TAPE, type Tape } from "../../symbolic/tape.js";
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
  chain: 9,
  if: 10,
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
  gather: byValue("gather"),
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

/** The same by an operation's number on a tape. */
const KINDS = OPERATION_NAMES.map((op) => {
  const entry = ON_ROWS[op];
  return typeof entry === "number" ? entry : FIRST_ON_HOST + ON_HOST.indexOf(entry);
});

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
function compile({ width, firstResult, code: steps, outputs }: Tape, unknowns: number): RowTape {
  const count = steps.length / ON_TAPE;
  const states = outputs.length;
  const [rowOf, readers] = [new Int32Array(firstResult + count), new Int32Array(firstResult + count)];
  const varying = new Uint8Array(rowOf.length).fill(1, 0, states);
  const inputs = unknowns + 1 - states;
  for (let slot = 0; slot < firstResult; slot++)
    rowOf[slot] = slot < states ? slot : slot === width ? unknowns : slot + inputs - Number(slot > width);
  for (let slot = firstResult, at = 0; at < steps.length; slot++, at += ON_TAPE) {
    for (let k = at + 1; k < at + ON_TAPE; k++) {
      varying[slot] |= varying[steps[k]];
      readers[steps[k]]++;
    }
  }
  for (let k = 0; k < states; k++) readers[outputs[k]]++;
  const code = new Int32Array(INSTRUCTION * count);
  const free: number[] = [];
  let [rows, end] = [inputs + firstResult - 1, 0];
  const translate = (slot: number): void => {
    const at = ON_TAPE * (slot - firstResult);
    rowOf[slot] = free.pop() ?? rows++;
    code[end++] = KINDS[steps[at]];
    code[end++] = rowOf[slot] * ROW_BYTES;
    for (let k = at + 1; k < at + ON_TAPE; k++) {
      const arg = steps[k];
      code[end++] = rowOf[arg] * ROW_BYTES;
      if (arg >= firstResult && varying[arg] && --readers[arg] === 0) free.push(rowOf[arg]);
    }
  };
  for (let slot = firstResult; slot < rowOf.length; slot++) if (!varying[slot]) translate(slot);
  const firstVarying = end / INSTRUCTION;
  // Depth first, so that the operations on one element follow each other.
  const pending: number[] = [];
  for (let k = 0; k < states; k++) {
    for (pending.push(outputs[k]); pending.length > 0; ) {
      const slot = pending[pending.length - 1];
      const before = pending.length;
      if (slot >= firstResult && varying[slot] && rowOf[slot] === 0) {
        for (let at = ON_TAPE * (slot - firstResult + 1) - 1; at % ON_TAPE > 0; at--)
          if (steps[at] >= firstResult && rowOf[steps[at]] === 0) pending.push(steps[at]);
        if (pending.length === before) translate(slot);
      }
      if (pending.length === before) pending.pop();
    }
  }
  return {
    code: code.subarray(0, end),
    firstVarying,
    firstConstant: inputs + width,
    rows,
    outputs: outputs.map((slot) => rowOf[slot]),
  };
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
  run(values, code[at + 1] >>> 3, code[at + 2] >>> 3, code[at + 3] >>> 3, code[at + 4] >>> 3, lists);
}
