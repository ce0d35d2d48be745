import type { Transform } from "../../operators/operator.js";
import type { Evaluator } from "../../symbolic/tape.js";

/** An order that varies. It is the value of an algebraic state. */
export interface VaryingOrder {
  readonly state: number;
  /** With α for it, a state obeys D^α y = f, y = y₀ + I^α f, or y = y₀ + I^(1−α) f. */
  readonly meaning: "derivative" | "integral" | "complement";
  readonly onState: boolean;
}

/** The time ψ(t) in which an integral runs. */
export interface Clock {
  /** Gives ψ and ψ′ at each time. */
  readonly read: Evaluator;
  /** How far it goes over the run, at most. */
  readonly span: number;
  readonly label: string;
}

/** What sets a state's integral apart from I^order. */
export interface Kernel extends Transform {
  readonly varies?: VaryingOrder;
  readonly clock?: Clock;
}
