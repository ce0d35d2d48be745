import { nearWeights, PANEL_STRIDE, panelSeries, SERIES_TERMS } from "../../numerics/panel-series.js";
import type { Backend, Counter, Key } from "../backend.js";
import { tsBackend } from "../ts/backend.js";
import { Arena, NoAddresses } from "./instance.js";
import { wasmRunningSum } from "./running-sum.js";
import { wasmStepKernels } from "./step.js";

/** Has `fill` write `count` doubles in WASM memory, from an input no longer, and returns a copy of them. */
function computed(count: number, fill: (arena: Arena, out: number) => void): Float64Array {
  const arena = new Arena(2 * count);
  try {
    const out = arena.allocate(count);
    fill(arena, out);
    return arena.view(out, count).slice();
  } finally {
    arena.release();
  }
}

function panelWeights(alpha: number, degree: number, last: number): Float64Array {
  const weights = computed(PANEL_STRIDE * (last + 1), (arena, out) => {
    const series = arena.copy(panelSeries(alpha, degree));
    arena.kernels.panelWeights(out, series, SERIES_TERMS, alpha, degree / 2, degree + 1, last);
  });
  weights.set(nearWeights(alpha, degree));
  return weights;
}

/** P is block Toeplitz: the kernel assembles its four distinct rows, and copying them out puts each in its places. */
function hatMatrix(weights: Float64Array, n: number, scale: number): Float64Array {
  const size = n + 1;
  const rows = computed(4 * size, (arena, out) => arena.kernels.hatMatrix(out, arena.copy(weights), n, scale));
  const matrix = new Float64Array(size * size);
  matrix.set(rows.subarray(0, size));
  for (let k = 0; k < n; k += 3) {
    for (let i = 1; i <= 3; i++) matrix.set(rows.subarray(i * size, (i + 1) * size - k), (k + i) * size + k);
  }
  return matrix;
}

function glWeights(alpha: number, n: number): Float64Array {
  return computed(n + 1, (arena, out) => arena.kernels.glWeights(out, alpha, n));
}

function normals(counter: Counter, key: Key, out: Float64Array): void {
  const arena = new Arena(out.length);
  const address = arena.allocate(out.length);
  arena.kernels.normals(address, out.length / 4, ...counter, ...key);
  out.set(arena.view(address, out.length));
  arena.release();
}

/** A job for which the process has no more addresses is done by the same kernel in TypeScript. */
function orElse<Inputs extends unknown[], Result>(
  wasm: (...inputs: Inputs) => Result,
  plain: typeof wasm,
): typeof wasm {
  return (...inputs) => {
    try {
      return wasm(...inputs);
    } catch (error) {
      if (error instanceof NoAddresses) return plain(...inputs);
      throw error;
    }
  };
}

export const wasmBackend: Backend = {
  name: "wasm",
  glWeights: orElse(glWeights, tsBackend.glWeights),
  panelWeights: orElse(panelWeights, tsBackend.panelWeights),
  hatMatrix: orElse(hatMatrix, tsBackend.hatMatrix),
  normals: orElse(normals, tsBackend.normals),
  runningSum: orElse(wasmRunningSum, tsBackend.runningSum),
  stepKernels: orElse(wasmStepKernels, tsBackend.stepKernels),
};
