import type { Complex } from "../numerics/complex.js";
import type { Expr, Graph } from "../symbolic/graph.js";

/** D^α y = f means y = y₀ + local·f + weight·I^order f. So D^α multiplies e^(st) by 1/(local + weight·s^−order). */
export interface IntegralForm {
  readonly local: Expr;
  readonly weight: Expr;
  readonly order: Expr;
}

/** The Laplace transform of a kernel other than the power's: p^−order·factor(p), with p = s + shift. */
export interface Transform {
  readonly shift: number;
  /** At p = e^(logSize + i·angle). */
  factor?(logSize: number, angle: number): Complex;
  /** Set where the factor is singular on or near the negative axis: the logarithm of that distance. */
  readonly roughAt?: number;
}

/** D^α multiplies e^(st) by s^power·(s^inner + constant)^outer. */
export interface Multiplier {
  readonly power: number;
  readonly inner: number;
  readonly constant: number;
  readonly outer: number;
}

export interface OperatorParameter {
  readonly name: string;
  /** The values that it may have, for a formula that is constant. `open` leaves out the lower bound. */
  readonly range?: { readonly from: number; readonly to: number; readonly open?: true };
}

/** A meaning of `D^`. The solver, the history and the stability analysis see only these parts of it. */
export interface Operator {
  /** The marks that papers put on its D, as in `{}^{ABC}D`. The first is the usual one. */
  readonly marks: readonly string[];
  readonly highestOrder: number;
  /** For people: the factor by which it multiplies e^(st), and its form's `local`, unless that is 0. */
  readonly transferText: string;
  readonly localText: string | undefined;
  /** What stands in brackets after its name. */
  readonly parameters?: readonly OperatorParameter[];
  /** `normalization` is the model's own, where it gives one. */
  integralForm(g: Graph, alpha: Expr, normalization: Expr | undefined): IntegralForm;
  /** A function of time by which f is multiplied. */
  factor?(g: Graph, alpha: Expr, args: readonly Expr[], start: Expr): Expr;
  /** Why it cannot start at this time, if so. */
  checkStart?(values: readonly number[], start: number): string | undefined;
  /** Why a state of this order has no solution from t = 0, unless its f vanishes there. */
  checkOrder?(alpha: number, values: readonly number[]): string | undefined;
  /** The kernel of its I, where that is not the power's, and what D^α then does at rest and beside it. */
  readonly kernel?: {
    transform(values: readonly number[]): Transform;
    multiplier(alpha: number, values: readonly number[]): Multiplier;
    /** D^α of the constant 1, once the start is forgotten. */
    atRest(g: Graph, alpha: Expr, args: readonly Expr[]): Expr;
  };
  /** Set where its I runs in the time that its one parameter gives, or sums over whole times. */
  readonly time?: "changed" | "whole";
}
