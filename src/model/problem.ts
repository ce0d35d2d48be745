import { ModelError, type SourceLocation } from "../errors.js";
import type { Equations } from "./equations.js";
import type { Bindings } from "./graph/bindings.js";
import type { Evaluator } from "./graph/tape.js";
import type { RightHandSide } from "./right-hand-side.js";
import type { SwitchFinder } from "./switches.js";

/** A model with every number filled in: D^orders[i] yᵢ = rhsᵢ(t, y) from `start` to `end`. */
export interface Problem {
  readonly states: readonly string[];
  readonly derived: readonly string[];
  readonly params: Readonly<Record<string, number>>;
  readonly orders: Float64Array;
  readonly initial: Float64Array;
  /** y′, y″, … at the start: as many for each state as its order needs, ⌈order⌉ − 1. */
  readonly slopes: readonly (readonly number[])[];
  readonly start: number;
  readonly end: number;
  readonly rhs: RightHandSide;
  /** Evaluates states and derived quantities, by their exact names. */
  quantities(names: readonly string[]): Evaluator;
  /** A fresh search for switches in time. */
  switches(): SwitchFinder;
  /** False where f is known to be smooth between those switches. */
  readonly mayKink: boolean;
  /** The expressions, for a model that was parsed from text. */
  readonly symbolic: { readonly equations: Equations; readonly bindings: Bindings } | undefined;
  /** Grows while the problem is solved. */
  readonly warnings: string[];
}

/** The name of an initial value: `y(0)`, `y'(0)`. */
export function initialLabel(state: string, derivative: number, start: number | string): string {
  return `${state}${"'".repeat(derivative)}(${start})`;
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
  warnings: string[],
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
      throw new ModelError(`${name} has order ${order}, so it needs an initial derivative too: give ${label}.`, where);
    }
    slopes.push(slope);
  }
  if (given.length > slopes.length) {
    warnings.push(`${initialLabel(name, given.length, start)} is not used, because ${name} has order ${order}.`);
  }
  return slopes;
}
