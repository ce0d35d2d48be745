import type { Archive, Persistent } from "../support/archive.js";
import type { Referrer } from "../support/diagnostics.js";
import { refer } from "../support/diagnostics.js";
import type { StepKernels, StepShape } from "./step.js";

export const BACKEND_NAMES = ["wasm", "ts"] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];

/** Lags up to this many strides are always summed exactly. */
export const WINDOW = 16;

/** Weights beyond the window: weight[q][p](lag) = Σₘ outOf[q][m] · into[p][m] · e^(−rates[m]·lag). */
export interface Modes {
  readonly rates: Float64Array;
  readonly into: readonly Float64Array[];
  readonly outOf: readonly Float64Array[];
  /** Takes the place of `into` for the seed. */
  readonly seed: Float64Array;
  /** The values of these modes, given those of a shorter run. */
  lengthen(old: Float64Array): Float64Array;
}

export function persistModes(archive: Archive, term: number, values: Float64Array, modes: Modes): void {
  const saved = archive.within("modes").value(`${term}`, values);
  if (saved !== values) values.set(modes.lengthen(saved));
}

/** The weights of a running sum that takes `width` inputs a stride and gives as many outputs. */
export interface Filter {
  /** Row q·width + p holds the weight of input p in output q, by lag. Lag 0 is not used. */
  readonly weights: readonly Float64Array[];
  /** Row q holds the weight of the seed in output q, by stride. */
  readonly seedWeights: readonly Float64Array[];
  /** With modes, the rows above cover two windows; without, the whole run. */
  readonly modes: Modes | undefined;
}

/** output[q](n) = offset + seedWeights[q][n]·seed + Σⱼ Σₚ weights[q][p][n − j]·input[p](j), over strides j < n. */
export interface Term {
  readonly state: number;
  readonly filter: Filter;
  readonly offset: number;
  readonly seed: number;
}

/** Something that holds kernel memory until it is released. */
export interface Lease {
  release(): void;
}

/** Sums over the past. Both arrays have a row for each channel and a column for each state. */
export interface RunningSum extends Lease, Persistent {
  readonly input: Float64Array;
  readonly output: Float64Array;
  /** Takes `input` as this stride's, and sets `output` for the next. Columns without a term are left alone. */
  push(): void;
  /** See `Stepper.entriesOf`. It leaves out `input` and `output`. */
  entriesOf(state: number): Float64Array[];
}

/** The words of a counter-based generator. */
export type Counter = readonly [number, number, number, number];
export type Key = readonly [number, number];

/** The numerical kernels. Arrays that the first three return are the caller's own. */
export interface Backend {
  readonly name: BackendName;
  /** w[0] = 1, w[k] = (1 − (1 + alpha) / k) · w[k − 1], up to k = n. */
  glWeights(alpha: number, n: number): Float64Array;
  /** wᵢ(lag) at [4·lag + i], for lags up to `last`, which is at least `degree`. See `panel-series.ts`. */
  panelWeights(alpha: number, degree: number, last: number): Float64Array;
  /** The operational matrix from cubic panel weights: P[k + i][j] = scale · Σ wᵢ(j − k) over panel starts k < j. */
  hatMatrix(weights: Float64Array, n: number, scale: number): Float64Array;
  /** Fills `out` with standard normal numbers: four from `counter`, four with its first word raised by 1, and so on. */
  normals(counter: Counter, key: Key, out: Float64Array): void;
  runningSum(terms: readonly Term[], states: number, width: 1 | 3): RunningSum;
  stepKernels(shape: StepShape): StepKernels;
}

/** The options of a solve that messages from the kernels, the history and the methods may name. */
export const option: Referrer<"method" | "steps" | "h" | "rtol" | "atol" | "history" | "backend"> = refer;
