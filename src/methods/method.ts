import type { GradedMesh } from "../history/graded.js";
import type { Integral, Memory } from "../history/history.js";
import type { Summation } from "../history/plan.js";
import type { Backend, Lease } from "../kernels/backend.js";
import type { Feature } from "../problem/features.js";
import type { FiredEvent, Problem, SlidingStep } from "../problem/problem.js";
import type { Server } from "../problem/served.js";
import { DELAYS, EVENTS } from "../problem/served.js";
import type { Archive, Persistent } from "../support/archive.js";
import type { Warn, Wording } from "../support/diagnostics.js";
import type { FailureCode } from "../support/errors.js";
import { WordedError } from "../support/errors.js";
import type { Counters } from "./stage-system.js";

/** Consecutive nodes of a solution: a time and a row of states each. */
export interface Nodes {
  readonly t: Float64Array;
  readonly y: Float64Array;
  rows: number;
}

/** The shape of the polynomial that a method lays over each of its pieces. */
export interface Interpolant {
  /** Where a piece has its nodes, from 0 to 1. The first is the last of the piece before. */
  readonly nodes: readonly number[];
  /** Whether the inner nodes count as steps, or serve only to interpolate. */
  readonly innerSteps: boolean;
}

/** What an adaptive stepper knows of its own errors, as of its last step. The arrays start with the states. */
export interface Accuracy {
  /** The estimated error of the whole run so far. Unset where that is not carried. */
  readonly errors: Float64Array | undefined;
  /** The largest |y| in the step, and the errors that its tolerance and its rounding allow however small y is. */
  readonly sizes: Float64Array;
  readonly floors: Float64Array;
  readonly noise: Float64Array;
  /** Whether a mode has been found to grow that the steps were too long for. */
  readonly missedGrowth: boolean;
  stopCarrying(): void;
  /** Raises each entry to that state's floor and noise, or to those that it has from the states that feed it. */
  raiseToFloors(floors: Float64Array): void;
}

export interface Stepper extends Persistent {
  /** The states at the start, after any jump there. */
  readonly initial: Float64Array;
  /** Whether an event has ended the run. */
  readonly stopped: boolean;
  readonly accuracy?: Accuracy;
  /** Makes one attempt to advance, and appends the piece that it completes, if any, and one for a jump at its end. */
  step(out: Nodes): void;
  /** Forbids it to evaluate anything past this time. Returns whether it can take a step towards that. */
  allow(time: number): boolean;
  /** Call where it can take no such step, and an input has changed. These states jump, and `out` gets a piece for that. */
  change(jumps: ReadonlyMap<number, number>, out: Nodes): void;
  /** Raises each entry to the size below which that state has been lost in the errors allowed. */
  resolve?(resolution: Float64Array): void;
  /**
   * Views of all that a `rescalable` method holds of a state, its past included. Between steps, states that obey the
   * same linear equations may be replaced by linear combinations of each other, entry by entry.
   */
  entriesOf?(state: number): Float64Array[];
  /** Call after that, with the factor by which the state's size has changed. It must have come out at about 1. */
  rescaled?(state: number, factor: number): void;
}

/** Which path of a model with noise to solve. */
export interface Draw {
  readonly seed: number;
  readonly path: number;
  /** Whether each step joins two of the path that has twice as many, so that the two can be compared. */
  readonly paired?: boolean;
}

/** Where a method gets its memory. The run chooses the back end and the summation, and releases what it lent. */
export interface Context {
  readonly problem: Problem;
  readonly counters: Counters;
  readonly backend: Backend;
  readonly warn: Warn;
  /** Whether it is told how far to go, step by step. The span's end then only bounds that. */
  readonly live: boolean;
  /** Set where the stepper will be loaded from this, and so must not evaluate the start. */
  readonly saved: Archive | undefined;
  /** The run's records, which the method appends to. */
  readonly fired: FiredEvent[];
  readonly slidingSteps: SlidingStep[];
  /** Unset where the steps are equal, or adaptive. */
  readonly mesh?: GradedMesh | undefined;
  readonly draw: Draw;
  history(integral: Integral): Memory;
  /** Has kernel memory released when the run ends, and notes how it sums the past. */
  hold(lease: Lease, summation: Summation): void;
}

export interface Tolerances {
  readonly rtol: number;
  /** One for each state. Unset, they follow the states' sizes. */
  readonly atol: Float64Array | undefined;
  readonly maxStep: number | undefined;
  /** Scales the first step, so that a second solve shares no step with the first, nor its rounding. */
  readonly firstStepScale?: number;
  /** For a check: whether steps must follow every mode that grows, and also carry the error of the whole run. */
  readonly check: "growth" | "error" | undefined;
}

/** The least relative error that rounding leaves room for. */
export const FINEST_TOLERANCE = 1e-14;

interface Common extends Server {
  readonly interpolant: Interpolant;
  /** Whether it needs a formula for each state, so that loops must be written out. */
  readonly readsFormulas?: boolean;
  /** Whether its stepper's `entriesOf` is complete, as Lyapunov exponents need. */
  readonly rescalable?: true;
  /** The order of convergence for a Caputo order up to 1, where the solution starts like t^alpha. */
  order(alpha: number): number;
}

export interface FixedStepMethod extends Common {
  readonly adaptive: false;
  /** Whether it serves a graded mesh. */
  readonly graded?: true;
  /** `steps` is a multiple of the interpolant's degree. */
  create(context: Context, steps: number): Stepper;
}

export interface AdaptiveMethod extends Common {
  readonly adaptive: true;
  create(context: Context, tolerances: Tolerances): Stepper;
}

export type Method = FixedStepMethod | AdaptiveMethod;

/** An explicit method cannot follow the hidden states of several derivatives, integrals and other kernels. */
export const EXPLICIT: readonly Feature[] = [...DELAYS, ...EVENTS, "thresholds", "continuousStart"];

export const STRAIGHT: Interpolant = { nodes: [0, 1], innerSteps: true };

/** Thrown by a stepper that cannot go on. The run turns it into a SolveError. */
export class StepFailure extends WordedError {
  constructor(
    readonly code: FailureCode,
    readonly state: string | undefined,
    cause: Wording,
    readonly remedy: Wording,
  ) {
    super(cause);
  }

  /** The cause and the remedy. */
  get reason(): Wording {
    return [this.wording, ".", this.remedy && [" ", this.remedy]];
  }
}

export const DOMAIN_ADVICE =
  "Look for a division by zero, or a root or logarithm of a negative number; max(x, 0) guards against the latter.";
