import type { Formula } from "../analysis/types.js";
import type { Solution } from "../solve/solution.js";
import type { Wording } from "../support/diagnostics.js";
import { WordedError } from "../support/errors.js";

/** Pontryagin's conditions. The derivatives of costates are right-sided, of Riemann–Liouville's kind. */
export interface Conditions {
  /** H, and then the equations of any added states and integrals that it refers to. */
  readonly hamiltonian: readonly Formula[];
  readonly costates: readonly Formula[];
  /** What holds for the costates at the span's end. */
  readonly transversality: readonly Formula[];
  /** For each control ∂H/∂u and, where H is linear or quadratic in it, its best value. */
  readonly controls: readonly Formula[];
}

export interface ControlResult {
  /** The times that were asked for, or else the solver's steps. */
  readonly t: Float64Array;
  readonly states: readonly string[];
  /** The controls that were optimised. */
  readonly controls: readonly string[];
  /** The other quantities that `get` gives, with the parameters that follow from a control. */
  readonly derived: readonly string[];
  /** A state, a control or a derived quantity, at each time in `t`. */
  get(name: string): Float64Array;
  /** The states and then the controls, or else the quantities that are named, at any time of the span. */
  at(time: number, names?: readonly string[]): Float64Array;
  /** The objective's value for these controls, from a solve of its own. */
  readonly cost: number;
  /** Its value without control; null where the model then has no solution, or no finite cost. */
  readonly uncontrolled: number | null;
  /** The model without control, as far as it can be solved. */
  readonly baseline: Solution;
  /** How much the best control at each instant would improve ∫H dt, as a share of the cost. It is 0 at an optimum. */
  readonly optimality: number;
  /** False only in the `best` of a ControlError. */
  readonly converged: boolean;
  /** The times between which each control is one quadratic. */
  readonly mesh: Float64Array;
  readonly conditions: Conditions;
  readonly warnings: readonly string[];
  readonly stats: { readonly iterations: number; readonly solves: number };
}

/** The search for the optimal controls did not converge. */
export class ControlError extends WordedError {
  override readonly name = "ControlError";

  constructor(
    wording: Wording,
    /** The best controls that were found. They are not optimal. */
    readonly best: ControlResult,
  ) {
    super(wording);
  }
}
