// What a method must know of a problem whose hidden states are sensitivities. `solve/sensitivities` makes such problems.

/** What has happened at a discontinuity. */
export interface Causes {
  /** The times at which the old and the new formulas hold, and the row of states and inputs at the first. */
  readonly before: number;
  readonly after: number;
  readonly point: Float64Array;
  /** The thresholds and then delayed times that passed a bound. For the latter, how that bound moves with each direction. */
  readonly surfaces: readonly (readonly [surface: number, shifts: readonly number[]])[];
  readonly events: readonly number[];
}

/** The `size` states are followed by as many for each of `count` directions. The first is time, so its states are y′. */
export interface Moves {
  readonly size: number;
  readonly count: number;
  /** For each cause that makes something jump: the derivative of its time in each direction. */
  shiftsOf(causes: Causes): number[][];
}

export interface Sensitivities {
  /** The columns that it adds to the derived quantities, for each quantity. */
  readonly parameters: readonly string[];
  /** Whether they need the kernel of an order's sensitivity, or discontinuities that move. */
  readonly adaptiveOnly: boolean;
  /** The first such state. */
  readonly first: number;
  /** For each: the state whose size, times a scale, it need not be more accurate than. */
  readonly owners: Int32Array;
  readonly scales: Float64Array;
  /** The errors that they may have, in units of the tolerance. */
  readonly slack: number;
  /** Set where a parameter moves a discontinuity or a delay. */
  readonly moves: Moves | undefined;
}
