import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import type { Counter, Key, Lease } from "../backend.js";
import { option } from "../backend.js";
import type { PieceReader, StepKernels } from "../step.js";
import { WASM_HEX } from "./binary.generated.js";

/** The exports of `assembly/index.ts`. Arrays pass as addresses. */
export type Kernels = {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(count: number): number;
  glWeights(out: number, alpha: number, n: number): void;
  panelWeights(
    out: number,
    series: number,
    terms: number,
    alpha: number,
    half: number,
    first: number,
    last: number,
  ): void;
  hatMatrix(out: number, weights: number, n: number, scale: number): void;
  normals(out: number, blocks: number, ...words: [...Counter, ...Key]): void;
  convolve(out: number, weights: number, values: number, count: number): void;
  beginSums(input: number, output: number, states: number, width: number): void;
  addTerm(
    state: number,
    offset: number,
    seed: number,
    weights: number,
    length: number,
    tables: number,
    modes: number,
    room: number,
  ): number;
  stride: WebAssembly.Global;
  startSums(): void;
  pushInputs(): void;
  runTape(code: number, rows: number, from: number, to: number): number;
} & Omit<StepKernels, "arrays" | "formulas" | "release"> &
  Omit<PieceReader, "piece">;

const PAGE = 65_536;
const [LEAST_PAGES, MOST_PAGES] = [32, 65_536];
/** WASM memory cannot shrink, so an instance with more than this is left to the garbage collector. */
const LARGEST_KEPT = 16 * 2 ** 20;
const MOST_KEPT = 4;
const RETRY_MILLISECONDS = 5000;

let compiled: WebAssembly.Module | undefined;
let obstacle: string | undefined;
/** These are held weakly, so that V8 can take their addresses back for another module, such as the one that draws a PNG. */
const idle: WeakRef<Kernels>[] = [];
/** When addresses last ran out. Each try that fails costs several collections of garbage. */
let exhaustedAt = -Infinity;

/** There is no room for even the least memory. V8 reserves 10 GB of addresses for each, which `ulimit -v` may forbid. */
export class NoAddresses extends Error {}

/** A loop over the bytes takes a millisecond on a first call, which Node's decoder saves. */
function decode(hex: string): Uint8Array<ArrayBuffer> {
  if (globalThis.Buffer) return globalThis.Buffer.from(hex, "hex");
  return new Uint8Array(hex.length / 2).map((_, k) => Number.parseInt(hex.slice(2 * k, 2 * k + 2), 16));
}

function instantiate(pages: number): Kernels {
  compiled ??= new WebAssembly.Module(decode(WASM_HEX));
  const memory = new WebAssembly.Memory({ initial: pages });
  const imports = { env: { memory }, weights: { pow: Math.pow }, random: { log: Math.log } };
  return new WebAssembly.Instance(compiled, imports).exports as Kernels;
}

function hasAddresses(): boolean {
  try {
    return Boolean(new WebAssembly.Memory({ initial: 1 }));
  } catch {
    return false;
  }
}

/**
 * An instance with room for `count` doubles. Memory is sized beforehand because growing it detaches its buffer,
 * after which V8 checks every typed array in the process for that, and loops over them run about a third slower.
 */
function acquire(count: number): Kernels {
  const pages = Math.max(LEAST_PAGES, Math.ceil((8 * count) / PAGE) + 1);
  const fitting = idle.findLastIndex((kept) => (kept.deref()?.memory.buffer.byteLength ?? 0) >= pages * PAGE);
  if (fitting >= 0) return idle.splice(fitting, 1)[0].deref() as Kernels;
  if (Date.now() < exhaustedAt + RETRY_MILLISECONDS) throw new NoAddresses();
  try {
    return instantiate(pages);
  } catch (cause) {
    if (pages <= MOST_PAGES && !hasAddresses()) {
      exhaustedAt = Date.now();
      throw new NoAddresses();
    }
    throw Object.assign(
      new OptionError(say`the run does not fit in memory. Use fewer steps, or ${option("history", "soe")}.`),
      { cause },
    );
  }
}

/** Why the kernels cannot run on this host, if they cannot. */
export function wasmObstacle(): string | undefined {
  if (compiled || obstacle) return obstacle;
  try {
    idle.push(new WeakRef(instantiate(LEAST_PAGES)));
  } catch (error) {
    if (compiled && error instanceof RangeError) return undefined;
    obstacle = `WebAssembly with SIMD is not available (${error instanceof Error ? error.message : error})`;
  }
  return obstacle;
}

/**
 * An instance that one job has to itself. So a solve inside another's callback cannot disturb it, and the memory
 * of a job that is abandoned is collected like any object.
 */
export class Arena implements Lease {
  readonly kernels: Kernels;
  private released = false;

  /** `count` bounds the doubles that will be allocated, padding included; a page is added to spare. */
  constructor(count: number) {
    this.kernels = acquire(count);
    this.kernels.reset();
  }

  /** The address of room for `count` doubles, not cleared. */
  allocate(count: number): number {
    return this.kernels.allocate(count) >>> 0;
  }

  view(address: number, count: number): Float64Array {
    return new Float64Array(this.kernels.memory.buffer, address, count);
  }

  /** The address of a copy of `values`. */
  copy(values: Float64Array): number {
    const address = this.allocate(values.length);
    this.view(address, values.length).set(values);
    return address;
  }

  release(): void {
    if (!this.released && this.kernels.memory.buffer.byteLength <= LARGEST_KEPT) idle.push(new WeakRef(this.kernels));
    if (idle.length > MOST_KEPT) idle.shift();
    this.released = true;
  }
}
