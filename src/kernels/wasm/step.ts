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
import { Arena } from "./instance.js";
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

export function wasmStepKernels(shape: StepShape): StepKernels {
  const { unknowns, formulas } = shape;
  const tape = formulas && rowTape(formulas.tape, unknowns);
  const floats: Record<string, number> = floatLengths(shape, tape?.rows ?? unknowns + 1 + shape.outputs);
  const integers: Record<string, number> = integerLengths(shape);
  const inner = { scatter: unknowns, responses: ROW * floats.rates, factors: ROW * shape.factorEntries };
  let doubles = 0;
  for (const lengths of [floats, integers, inner]) for (const length of Object.values(lengths)) doubles += length + 1;
  const arena = new Arena(doubles + (tape?.code.length ?? 0));
  const { kernels } = arena;
  const { buffer } = kernels.memory;
  const addresses = kernels as unknown as Record<string, WebAssembly.Global>;
  const first = arena.allocate(doubles);
  let free = first;
  /** Arrays start on a vector's boundary. */
  const place = (name: string, bytes: number): number => {
    const address = free;
    addresses[name].value = address;
    free += 16 * Math.ceil(bytes / 16);
    return address;
  };
  const views: Record<string, Float64Array | Int32Array> = {};
  for (const name in integers) views[name] = new Int32Array(buffer, place(name, 4 * integers[name]), integers[name]);
  for (const name in floats) views[name] = new Float64Array(buffer, place(name, 8 * floats[name]), floats[name]);
  for (const [name, length] of Object.entries(inner)) place(name, 8 * length);
  for (const [name, table] of Object.entries(TABLES)) addresses[name].value = arena.copy(table);
  const arrays = views as StepArrays;
  new Uint8Array(buffer).fill(0, first, arrays.rates.byteOffset);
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
