import { roundingOf } from "../numerics/float.js";
import type { OperatorName } from "../operators/list.js";
import type { Diagnostic, Warn } from "../support/diagnostics.js";
import { warning } from "../support/diagnostics.js";
import { ModelError, type SourceLocation } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { formatCount, rounded } from "../support/rounding.js";
import type { Bindings } from "../symbolic/bindings.js";
import type { Expr } from "../symbolic/graph.js";
import type { Evaluator } from "../symbolic/tape.js";
import type { Kernel } from "./core/kernel.js";
import type { Equations } from "./equations.js";
import type { Features } from "./features.js";
import type { RightHandSide } from "./right-hand-side.js";
import type { Sensitivities } from "./sensitivities.js";
import type { Resolution, SpaceEquations } from "./space/space.js";
import { pointIn, withoutPoint } from "./space/space.js";
import type { SwitchFinder } from "./switches.js";

/**
 * The past values that f reads. They follow the states in its rows, each as a pair (a, b) that stands for a + b·y:
 * so the Jacobian sees a past value that lies within the step.
 */
export interface Delays {
  /** For each time that is read: its text, and each state that is read there, with the index of its pair. */
  readonly times: readonly {
    readonly label: string;
    /** The delay, where it is constant. */
    readonly lag?: number | undefined;
    readonly reads: readonly (readonly [state: number, pair: number])[];
  }[];
  readonly pairs: number;
  /** Gives those times. They may depend on past values, to this depth; 0 if they depend on t alone. */
  readonly locate: Evaluator;
  readonly depth: number;
  /** Gives all states before the start, and the times at which they are not smooth there. */
  readonly history: Evaluator;
  readonly breaks: readonly number[];
  /** The definite integrals that vary. Each has a pair, after those of the past values. */
  readonly windows?: readonly Window[] | undefined;
  /** No earlier time than this is read from `time` on. */
  earliest(time: number): number;
}

/** ∫ g(t, y, s, past values) ds. Its evaluators read rows of the states, s, and the past value of each of `reads`. */
export interface Window {
  readonly reads: readonly number[];
  /** These give its two limits, the time of each past value, and g. */
  readonly limits: Evaluator;
  readonly times: Evaluator;
  readonly integrand: Evaluator;
  /** Whether any of them depends on the present states. */
  readonly onPresent: boolean;
}

export interface ModelEvent {
  readonly name: string;
  readonly where?: SourceLocation;
  /** The time of its occurrence `count`, from 0; Infinity where there is none. */
  timeOf(count: number): number;
  /** Whether its condition holds. Unset for an event at given times. */
  readonly holds: ((t: Float64Array, row: Float64Array) => boolean) | undefined;
  /** Changes the states in the row. */
  jump(t: Float64Array, row: Float64Array): void;
  readonly stops: boolean;
  /** The algebraic states that it sets. The memory of each must jump too, by as much as keeps it at that value. */
  readonly sets?: readonly number[];
  /** The states whose memory begins again, from the values that they have after it. */
  readonly forgets?: readonly number[] | undefined;
  /** States that take the jump of another as an impulse. */
  readonly impulses?: readonly (readonly [source: number, target: number])[];
}

/** An event that has happened. */
export interface FiredEvent {
  readonly t: number;
  /** Its place among the model's events, from 0, and its text. */
  readonly index: number;
  readonly name: string;
}

/** Where a test g(t, y) passes 0, or any whole number, f jumps or has a kink, or an event's condition changes. */
export interface Threshold {
  readonly whole: boolean;
  readonly effect: "jump" | "kink" | "event";
  /** Whether its test reads a past value. */
  readonly delayed: boolean;
  /** Set where its test is `side` times that of another threshold, at one of the delays' times. It repeats that one's slides. */
  readonly repeats?: { readonly threshold: number; readonly side: number; readonly time: number };
  label(): string;
}

/** Thresholds that coincide, and on which the solution slides. The side +1 is that on which the first's test is high. */
export type Slide = readonly (readonly [threshold: number, side: number])[];

/** A step in which the solution slid. */
export interface SlidingStep {
  readonly from: number;
  to: number;
  readonly slides: readonly Slide[];
  /** Thresholds whose slide has just ended. They are left along the threshold, so that rounding would pick their side. */
  readonly leaving: readonly number[];
  /** Each slide's θ at the step's nodes, and each threshold's level. */
  readonly weights: readonly Float64Array[];
  readonly levels: Float64Array;
  /** Each slide's θ at a time, and then each threshold's level. */
  inputsAt(time: number): number[];
}

/**
 * f with each threshold's level as an input: the sign of its test, or the floor. A row holds the states, a weight θ for
 * each slide, the past values, the levels, and for each slide the value at which its test is held.
 */
export interface Piecewise {
  readonly thresholds: readonly Threshold[];
  /** `rhs` has a constraint for each slide. `tests` gives each threshold's test, and then each event's condition. */
  hold(slides: readonly Slide[]): { readonly rhs: RightHandSide; readonly tests: Evaluator };
}

/** Terms g·W′ beside the drift. Each adds 1/Γ(order)·∫ (t − s)^(order−1)·g dW to its state, in Itô's sense. */
export interface Noise {
  readonly terms: readonly { readonly state: number; readonly source: number; readonly order: number }[];
  /** Gives each term's g, on the rows that f reads. */
  coefficients(): Evaluator;
  /** The same problem without noise. Its warnings say so. */
  without(): Problem;
}

export interface Space extends SpaceEquations {
  /** The same problem at another resolution. Unset once a run has chosen one. */
  readonly remesh?: ((resolution: Resolution) => Problem) | undefined;
  /** On pieces: `quantities`, from just those unknowns that follow the equations, and not from the conditions. */
  readonly unconditioned?: Problem["quantities"] | undefined;
}

export interface Symbolic {
  /** The expressions in the core form, and as the text states them. */
  readonly equations: Equations;
  readonly stated: Equations;
  readonly operator: OperatorName;
  readonly bindings: Bindings;
  /** Each past value in terms of a row's entries. */
  readonly pasts: ReadonlyMap<Expr, Expr>;
}

export interface Loops {
  /** The expressions with a node for each range, and the highest order of each slice of states. */
  readonly symbolic: Symbolic;
  readonly highest: readonly number[];
  /** Whether it is small enough to be written out. */
  readonly isSmall: boolean;
  unrolled(): Problem;
}

/** The problem whose hidden states and past values are in the order of its `symbolic`. In loops they have another. */
export const unrolled = (problem: Problem): Problem => problem.loops?.unrolled() ?? problem;

/** For a job that may come to need each element. It then has one order throughout, as a larger model is refused. */
export const unrolledIfSmall = (problem: Problem): Problem => (problem.loops?.isSmall ? unrolled(problem) : problem);

/**
 * A model with every number filled in: D^orders[i] yᵢ = rhsᵢ(t, y, past values) from `start` to `end`, with jumps at
 * events. Order 0 makes a state algebraic. A problem never changes: all that does belongs to a `Run`.
 */
export interface Problem {
  /** The first `shown` are the model's own. Each of the rest has the name that messages use for it. */
  readonly states: readonly string[];
  readonly shown: number;
  /** The highest order of each of those, as the model states it. */
  readonly highest: readonly number[];
  readonly derived: readonly string[];
  readonly operator: OperatorName;
  /** For each state that the operator makes algebraic: the state that holds its memory. */
  readonly memories: ReadonlyMap<number, number>;
  readonly params: Readonly<Record<string, number>>;
  readonly orders: Float64Array;
  /** By state, where it is not the power's. Such a state's order is not whole. */
  readonly kernels?: ReadonlyMap<number, Kernel> | undefined;
  readonly sensitivities?: Sensitivities | undefined;
  readonly initial: Float64Array;
  /** y′, y″, … at the start: as many for each state as its order needs, ⌈order⌉ − 1. */
  readonly slopes: readonly (readonly number[])[];
  readonly start: number;
  readonly end: number;
  readonly rhs: RightHandSide;
  /** Evaluates states and derived quantities, by their exact names. In a run's `slidingSteps` they are as f had them. */
  quantities(names: readonly string[], slidingSteps: readonly SlidingStep[]): Evaluator;
  /** A fresh search for switches in time. */
  switches(warn: Warn): SwitchFinder;
  /** Unset where nothing depends on a threshold in the states. */
  readonly piecewise: Piecewise | undefined;
  readonly delays: Delays | undefined;
  readonly noise?: Noise | undefined;
  readonly space?: Space | undefined;
  readonly events: readonly ModelEvent[];
  /** False where f is known to be smooth between those switches and thresholds. */
  readonly mayKink: boolean;
  /** Set for a model that was parsed from text. */
  readonly symbolic: Symbolic | undefined;
  /** Set where ranges are kept as loops. To read a field of `symbolic` is then to write out every element. */
  readonly loops?: Loops | undefined;
  readonly features: Features;
  /** Doubts about the model and its values. */
  readonly warnings: readonly Diagnostic[];
}

/** The times of an event that recurs. One within rounding of a short decimal is that: the third of every 0.1 is at 0.3. */
export function periodicTimes(
  period: number,
  start: number,
  end: number,
  where?: SourceLocation,
  from?: number,
  until = Infinity,
): ModelEvent["timeOf"] {
  if (!(period > 0)) throw new ModelError(`an event's period must be positive, got ${period}.`, where);
  if (from !== undefined) listedTimes(Float64Array.of(from), start, where);
  if (!(until >= (from ?? start))) throw new ModelError(`this event ends at t = ${until}, before it begins.`, where);
  return (count) => {
    const time = from === undefined ? start + (count + 1) * period : from + count * period;
    if (time > until + roundingOf(until)) return Infinity;
    // A sum that cancels keeps the rounding of the start.
    const size = Math.max(Math.abs(time), Math.abs(start));
    const decimal = rounded(time, Math.max(1, 13 - Math.ceil(Math.log10(size / Math.abs(time)))));
    return [0, end, decimal].find((near) => Math.abs(near - time) <= 2 * Number.EPSILON * size) ?? time;
  };
}

/** A run keeps a record of its events, so their number has a limit. */
export function checkEventCount({ events, end }: Problem): void {
  const crowded = events.find(({ timeOf }) => timeOf(LIMITS.events) <= end);
  if (!crowded) return;
  const cause = `this period gives more than the limit of ${formatCount(LIMITS.events)} events. Lengthen it.`;
  throw new ModelError(cause, crowded.where);
}

export function listedTimes(times: Float64Array, start: number, where?: SourceLocation): ModelEvent["timeOf"] {
  const wrong = times.sort().find((time) => !(time >= start));
  if (wrong === undefined) return (count) => times[count] ?? Infinity;
  throw new ModelError(`an event at t = ${wrong} is not within the span, which starts at ${start}.`, where);
}

/** Whether two orders differ only by the rounding of the arithmetic that gave them. */
export const isSameOrder = (a: number, b: number): boolean => Math.abs(a - b) <= roundingOf(Math.max(2, a));

/** An order within rounding of a whole number is that number. */
export const wholeOr = (order: number): number =>
  isSameOrder(order, Math.round(order)) ? Math.round(order) + 0 : order;

/** The name of an initial value: `y(0)`, `y'(0)`. */
export function initialLabel(state: string, derivative: number, start: number | string): string {
  const point = [...pointIn(state).map(([coordinate]) => coordinate), start];
  return `${withoutPoint(state)}${"'".repeat(derivative)}(${point.join(", ")})`;
}

export function checkSpan(start: number, end: number, where?: SourceLocation): void {
  if (!(Number.isFinite(end - start) && end > start)) {
    throw new ModelError(`the time span must be finite and end after it starts, got ${start} .. ${end}.`, where);
  }
}

/**
 * Checks an order, and picks the initial derivatives that it needs from `given`, where `given[k]` is the
 * derivative of order k + 1.
 */
export function slopesFor(
  state: { name: string; order: number; start: number; where?: SourceLocation },
  given: readonly (number | undefined)[],
  warn: Warn,
): number[] {
  const { name, order, start, where } = state;
  if (!(order > 0 && order < Infinity)) {
    throw new ModelError(`the order of ${name} must be a positive number, got ${order}.`, where);
  }
  const slopes: number[] = [];
  for (let k = 1; k < order; k++) {
    const slope = given[k - 1];
    if (slope === undefined) {
      const label = initialLabel(name, k, start);
      throw new ModelError(
        `${withoutPoint(name)} has order ${order}, so it needs an initial derivative too: give ${label}.`,
        where,
      );
    }
    slopes.push(slope);
  }
  if (given.length > slopes.length) {
    const unused = initialLabel(name, given.length, start);
    warn(warning("unused-initial-value", `${unused} is not used, because ${withoutPoint(name)} has order ${order}.`));
  }
  return slopes;
}
