// The WASM kernels alone, outside the library.
import { readFileSync } from "node:fs";

type Functions = Record<string, (...args: number[]) => number>;

export interface Kernels {
  readonly call: Functions;
  readonly memory: WebAssembly.Memory;
  /** Copies numbers into the memory, and returns their address. */
  copy(values: Float64Array | Int32Array): number;
  /** The same for one of the arrays that a collocation step knows by name. */
  place(name: string, values: Float64Array | Int32Array): void;
}

export async function loadKernels(file: string): Promise<Kernels> {
  const memory = new WebAssembly.Memory({ initial: 64 });
  const { instance } = await WebAssembly.instantiate(readFileSync(file), {
    env: { memory, abort: process.abort },
    weights: { pow: Math.pow },
    random: { log: Math.log },
  });
  const call = instance.exports as Functions;
  const copy = (values: Float64Array | Int32Array): number => {
    const address = call.allocate(values.length);
    new Uint8Array(memory.buffer, address).set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
    return address;
  };
  const place = (name: string, values: Float64Array | Int32Array): void => {
    (instance.exports[name] as WebAssembly.Global).value = copy(values);
  };
  return { call, memory, copy, place };
}
