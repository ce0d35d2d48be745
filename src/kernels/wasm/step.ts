import type { Formulas } from "../../symbolic/tape.js";
import {
  floatLengths,
  integerLengths,
  ROW,
  type RowFormulas,
  type StepArrays,
  type StepKernels,
  type StepShape,
  TABLES,
} from "../step.js";
import { Arena, type Kernels } from "./instance.js";
import { INSTRUCTION, type RowTape, rowTape, runOnHost } from "./row-tape.js";

class WasmFormulas implements RowFormulas {
  readonly outputs: Int32Array;
  readonly placeInPiece: () => void;
  readonly readPiece: () => void;
  private readonly address: number;
  private readonly rows: number;
  private readonly lists: Formulas["lists"];

  constructor(
    private readonly arena: Arena,
    private readonly tape: RowTape,
    private readonly values: Float64Array,
    readonly piece: Float64Array,
    { constants, lists }: Formulas,
  ) {
    this.lists = lists;
    this.placeInPiece = arena.kernels.placeInPiece;
    this.readPiece = arena.kernels.readPiece;
    this.outputs = tape.outputs;
    this.address = arena.allocate(Math.ceil(tape.code.length / 2));
    this.rows = values.byteOffset;
    new Int32Array(values.buffer, this.address).set(tape.code);
    for (let k = 0, at = tape.firstConstant * ROW; k < constants.length; k++, at += ROW) {
      values.fill(constants[k], at, at + ROW);
    }
  }

  prepare(): void {
    this.run(0, this.tape.firstVarying);
  }

  evaluate(): void {
    this.run(this.tape.firstVarying, this.tape.code.length / INSTRUCTION);
  }

  private run(from: number, to: number): void {
    for (let next = from; next < to; next++) {
      next = this.arena.kernels.runTape(this.address, this.rows, next, to);
      if (next < to) runOnHost(this.tape.code, next, this.values, this.lists);
    }
  }
}

interface Layout {
  /** The lengths that decide it. */
  readonly key: string;
  readonly arrays: StepArrays;
  readonly tables: readonly Float64Array[];
}

/** Each instance's latest layout. Making the views is a notable part of a short solve, and sweeps and fits repeat one. */
const layouts = new WeakMap<Kernels, Layout>();

type Lengths = Record<"integers" | "floats" | "inner", Record<string, number>>;

/** Places the arrays from `free` on, each on a vector's boundary, and tells the kernels where they are. */
function layOut(kernels: Kernels, key: string, free: number, { integers, floats, inner }: Lengths): Layout {
  const { buffer } = kernels.memory;
  const place = (name: string, bytes: number): number => {
    const address = free;
    (kernels as unknown as Record<string, WebAssembly.Global>)[name].value = address;
    free += 16 * Math.ceil(bytes / 16);
    return address;
  };
  const doubles = (name: string, length: number): Float64Array =>
    new Float64Array(buffer, place(name, 8 * length), length);
  const arrays = Object.fromEntries([
    ...Object.entries(integers).map(([name, length]) => [
      name,
      new Int32Array(buffer, place(name, 4 * length), length),
    ]),
    ...Object.entries(floats).map(([name, length]) => [name, doubles(name, length)]),
  ]);
  for (const [name, length] of Object.entries(inner)) place(name, 8 * length);
  return { key, arrays, tables: Object.entries(TABLES).map(([name, { length }]) => doubles(name, length)) };
}

const TABLE_LIST = Object.values(TABLES);

export function wasmStepKernels(shape: StepShape): StepKernels {
  const { unknowns, formulas } = shape;
  const tape = formulas && rowTape(formulas.tape, unknowns);
  const floats = floatLengths(shape, tape?.rows ?? unknowns + 1 + shape.outputs);
  const inner = { scatter: unknowns, responses: ROW * floats.rates, factors: ROW * shape.factorEntries };
  const lengths = { integers: integerLengths(shape), floats, inner };
  let doubles = TABLE_LIST.length * ROW * ROW;
  for (const some of Object.values<Record<string, number>>(lengths)) for (const name in some) doubles += some[name] + 1;
  const arena = new Arena(doubles + (tape?.code.length ?? 0));
  const { kernels } = arena;
  const first = arena.allocate(doubles);
  const key = `${[floats.values, unknowns, shape.groups, shape.entries, shape.factorEntries, shape.modes, shape.carries, shape.varies]}`;
  const known = layouts.get(kernels);
  const layout = known?.key === key && known.tables[0].length > 0 ? known : layOut(kernels, key, first, lengths);
  const { arrays, tables } = layout;
  layouts.set(kernels, layout);
  for (let k = 0; k < tables.length; k++) tables[k].set(TABLE_LIST[k]);
  new Uint8Array(kernels.memory.buffer).fill(0, first, arrays.rates.byteOffset);
  return {
    arrays,
    formulas: tape && new WasmFormulas(arena, tape, arrays.values, arrays.piece, formulas),
    predict: kernels.predict,
    weighStages: kernels.weighStages,
    recallWeighted: kernels.recallWeighted,
    measureNoise: kernels.measureNoise,
    factor: kernels.factor,
    correct: kernels.correct,
    estimateErrors: kernels.estimateErrors,
    errorNorm: kernels.errorNorm,
    accept: kernels.accept,
    carryErrors: kernels.carryErrors,
    release: () => arena.release(),
  };
}
