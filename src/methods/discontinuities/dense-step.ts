// All that the handling of discontinuities knows of the method that takes the steps.
import type { Past } from "../../history/past.js";
import type { StepArrays } from "../../kernels/step.js";
import type { Slide } from "../../problem/problem.js";
import type { Evaluator } from "../../symbolic/tape.js";
import type { Tolerances } from "../method.js";
import type { StageSetup } from "../stage-system.js";

/** The share of its peak to which rounding lets a state be known. */
export const PEAK_ROUNDING = 1e-14;

/** The polynomial of the latest step. Its unknowns are the states, then each slide's weight, and then derivatives. */
export interface DenseOutput {
  /** The times of its nodes. */
  readonly times: Float64Array;
  /** A point of `width` entries for each node, as of the last `gather`: the states, the weights, and the inputs. */
  readonly points: Float64Array;
  readonly width: number;
  readonly arrays: Pick<StepArrays, "allowed" | "noise" | "peaks" | "signs">;
  readonly unknowns: { readonly slidingWeights: readonly number[] };
  gather(): void;
  /** Makes it the piece that the delays read as the present. */
  draft(): void;
  /** A copy of the unknowns at a node. */
  stage(node: number): Float64Array;
  /** The point for the unknowns `y` at the time t[0]. It is overwritten by the next. */
  pointAt(t: Float64Array, y: Float64Array): Float64Array;
  /** The f of each state, for the unknowns `y`. */
  ratesAt(time: number, y: Float64Array): Float64Array;
  /** The change in a sliding weight that moves no state by more than its tolerance. */
  weightTolerance(weight: number): number;
  /** The equations of all unknowns, one point at a time. */
  pointwise(): Pick<StageSetup, "rhs" | "jacobian" | "counters">;
}

export interface DenseStep {
  readonly equations: DenseOutput;
  readonly tolerances: Tolerances;
  readonly past: Past | undefined;
  /** Each threshold's level, and then the value at which each slide holds its test. They are fixed within a step. */
  readonly levels: Float64Array;
  /** Changes those that are not fixed in a copy, at out[at], for the point whose past was just read. Set it before the slides. */
  varyLevels: ((out: Float64Array, at: number) => void) | undefined;
  /** Gives the thresholds' tests and the events' conditions at a point. */
  readonly tests: Evaluator | undefined;
  /** Goes on with these slides, whose weights start at these values. */
  setSlides(slides: readonly Slide[], slidingWeights: readonly number[]): void;
  /** Makes `value` the state from which the next step starts. */
  setState(i: number, value: number): void;
  /** Its memory begins again. */
  forget(state: number): void;
  /** Adds size·δ(t − now) to the right-hand side of a state. */
  addImpulse(i: number, size: number): void;
}
