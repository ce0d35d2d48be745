import type { OperatorName } from "../operators/list.js";
import type { Params } from "../problem/model.js";

export interface Formula {
  /** In the model language. */
  readonly text: string;
  readonly latex: string;
}

/** The uninfected states that R0 is taken at, but for counters. */
export interface DiseaseFree {
  /** For a seasonal model, the means over a period. */
  readonly state: Readonly<Record<string, number>>;
  readonly formulas: Readonly<Record<string, Formula>> | null;
}

/** `undecided` where linearisation decides nothing: on the boundary, or where there is no derivative. */
export type Stability = "stable" | "unstable" | "undecided";

export interface Verdict {
  readonly stability: Stability;
  /** Of the Jacobian, the largest real part first. Empty with delays or several derivatives, where they say nothing. */
  readonly eigenvalues: readonly (readonly [re: number, im: number])[];
  /** 2·min|arg λ|/π: stable below this order. Null unless one order decides, with no zero eigenvalue. */
  readonly criticalOrder: number | null;
  /** The number of zeros of the characteristic function with Re s > 0. */
  readonly unstableZeros: number;
  /** That function as text, where it is not det(diag(s^αᵢ) − J). */
  readonly characteristic?: string;
  /** Why the verdict is `undecided`: no derivative, a zero at 0 or on the boundary, or zeros that were not all counted. */
  readonly doubt?: "kink" | "zero" | "boundary" | "uncounted";
}

/** λ³ + a₁λ² + a₂λ + a₃, the characteristic polynomial of three `states`. */
export interface Cubic {
  readonly states: readonly string[];
  readonly coefficients: readonly [a1: number, a2: number, a3: number];
  readonly discriminant: number;
  /** The verdict at order 1. `stable` holds for every lower common order too. */
  readonly routhHurwitz: Stability;
}

export interface Equilibrium extends Verdict {
  readonly state: Readonly<Record<string, number>>;
  /** With `no-transmission`, some are infected but nobody becomes so. Null for a model without infected states. */
  readonly kind: "disease-free" | "endemic" | "no-transmission" | null;
  /** False where it is one point of a continuum of equilibria. */
  readonly isolated: boolean;
  /** The coefficients of det(λI − J), from the highest power down. */
  readonly polynomial: readonly number[];
  readonly cubic: Cubic | null;
  /** The verdict with conserved totals held fixed and counters set aside, where the model has any. */
  readonly restricted: Verdict | null;
  /** At a disease-free equilibrium that is undecided: the verdict on the infected states alone. */
  readonly infection: Stability | null;
}

/** A state of rest of all but some counters, such as cumulative cases. It describes the other states alone. */
export interface PartialEquilibrium extends Equilibrium {
  /** The right-hand sides of the counters that keep changing. */
  readonly rates: Readonly<Record<string, number>>;
}

/** The matrices have a row and a column for each of `infected`. */
export interface NextGeneration {
  readonly infected: readonly string[];
  /** The terms that were counted as new infections, by state. */
  readonly newInfections: Readonly<Record<string, readonly string[]>>;
  readonly F: readonly (readonly number[])[];
  readonly V: readonly (readonly number[])[];
  /** F·V⁻¹. */
  readonly K: readonly (readonly number[])[];
  /** Where R0 has no formula: F and V as formulas, in which a state stands for its disease-free value. */
  readonly formulas: Readonly<Record<"F" | "V", readonly (readonly Formula[])[]>> | null;
}

/** The result of `analyze`: plain data, which survives JSON. */
export interface Analysis {
  /** Null without an `infected` line, or where `warnings` say why there is none. */
  readonly r0: number | null;
  /** R0 in the model's parameters, where it has a readable closed form. */
  readonly r0Formula: Formula | null;
  /** Why it has none, or what the formula takes for granted. */
  readonly formulaNote: string | null;
  /** Where infection alternates between hosts and vectors: that R0 is the square root of the host-to-host number. */
  readonly r0Note: string | null;
  readonly diseaseFree: DiseaseFree | null;
  /** The reproduction number in the initial population, uninfected, where that is not the disease-free state. */
  readonly r0AtStart: number | null;
  /** For a seasonal model: the period, and R0 at the means of F and V, which `nextGeneration` then holds. */
  readonly period: number | null;
  readonly r0OfMeans: number | null;
  /** The time at which the rates were frozen. */
  readonly at: number | null;
  /** (p/R0)·∂R0/∂p for each parameter, the largest in size first. */
  readonly sensitivity: Readonly<Record<string, number>>;
  readonly equilibria: readonly Equilibrium[];
  readonly partialEquilibria: readonly PartialEquilibrium[];
  readonly nextGeneration: NextGeneration | null;
  /** Weighted sums of states whose right-hand sides cancel. Equilibria are given at these values of them. */
  readonly conserved: readonly { readonly weights: Readonly<Record<string, number>>; readonly value: number }[];
  /** States that no equation uses. */
  readonly counters: readonly string[];
  /** The search began at this many points, with each state between `from` and `to`. It is no proof. */
  readonly search: { readonly starts: number; readonly from: number; readonly to: number };
  /** The highest order of each state. */
  readonly orders: Readonly<Record<string, number>>;
  readonly operator: OperatorName;
  readonly params: Params;
  readonly warnings: readonly string[];
}
