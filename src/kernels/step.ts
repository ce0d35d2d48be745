// The arithmetic of a collocation step. A row is ten numbers: at the step's start, and at its nine stages. A Legendre
// series or the eigen-coordinates of the stages take the last nine places of a row.

import { LIMITS } from "../support/limits.js";
import type { Formulas } from "../symbolic/tape.js";
import { FROM_EIGEN, FROM_LEGENDRE, NODES, TO_EIGEN, TO_LEGENDRE } from "./radau.generated.js";
import { STAGES } from "./step-constants.js";

export const ROW = STAGES + 1;

export interface StepShape {
  readonly unknowns: number;
  /** Unknowns of one group share their order and their tolerance. */
  readonly groups: number;
  /** Of the Jacobian, and of its factors. */
  readonly entries: number;
  readonly factorEntries: number;
  readonly modes: number;
  /** Whether the error of the whole run is carried. Its modes follow those of the unknowns. */
  readonly carries: boolean;
  /** Whether an order varies. */
  readonly varies: boolean;
  /** The right-hand side's number of outputs, and its formulas if the kernels may run them. */
  readonly outputs: number;
  readonly formulas: Formulas | undefined;
}

/** The lengths of the arrays of doubles. `rows` counts those of `values`. */
export function floatLengths({ unknowns: n, groups, entries, modes, carries, varies }: StepShape, rows: number) {
  return {
    /** Rows: Y for each unknown, the time, each input, and then whatever the right-hand side writes. */
    values: ROW * rows,
    /** Rows: F, with that at the last step's end in front; the last step's series of F; scratch. */
    slopes: ROW * n,
    series: ROW * n,
    work: ROW * n,
    /** The largest |y| in this step, and before it. */
    sizes: n,
    peaks: n,
    /** The error allowed is floor + tolerance·min(size, peak), and rounding noise on top of that. */
    floors: n,
    allowed: n,
    noise: n,
    errors: n,
    /** The error of the whole run: rows of it and of its slope, and its value at the step's end. */
    errorValues: carries ? ROW * n : 0,
    errorSlopes: carries ? ROW * n : 0,
    globalErrors: carries ? n : 0,
    /** The step's own error, and the error in f that would cause it. */
    ownErrors: carries ? n : 0,
    defects: carries ? n : 0,
    /** |∂fᵢ/∂yᵢ|, and the factor by which it damps an error in f. */
    diagonal: n,
    damping: n,
    /** 1 where y is known only to the rounding of its peak, as a sum of modes is. */
    roundsToPeak: n,
    /** 1, or 0 where the equation is the constraint 0 = f. */
    mass: n,
    /** The sign that y has always had, or 0. */
    signs: n,
    /** The size of the last correction to y. */
    corrections: n,
    /** The largest |f − F| at a stage. */
    residuals: n,
    /** For each group: h^α, the relative tolerance, A^α, and a row of μ^α for A's eigenvalues μ. */
    powers: groups,
    tolerances: groups,
    integrals: STAGES * ROW * groups,
    eigenPowers: ROW * groups,
    /** For each group: the multiples of its last two modes that stand for all faster ones. */
    tails: 2 * groups,
    jacobian: entries,
    scalars: 4,
    /** Two rows for a `PieceReader`. */
    piece: 2 * ROW,
    /** The arrays from here on are long, mostly unused, and not cleared. Modes follow z′ = −rate·z + weight·f. */
    rates: 2 * modes,
    weights: modes * groups,
    /** A row for each mode, where an order varies. */
    weighted: varies ? ROW * modes : 0,
    modes: Math.min(modes * n * (carries ? 2 : 1), LIMITS.modeValues),
  };
}

export function integerLengths({ unknowns: n, groups, entries, factorEntries }: StepShape) {
  return {
    /** For each unknown: the row of `values` that holds its f, and its group. */
    sources: n,
    groups: n,
    /** The modes that each group uses, and where their rates start. Both are even. */
    modeCounts: groups,
    firstRates: groups,
    entryRows: entries,
    entryColumns: entries,
    /** An `Elimination`. */
    positions: entries,
    pivotOrder: n,
    rowStarts: n,
    pivots: n,
    rowEnds: n,
    columns: factorEntries,
    counts: 8,
  };
}

export type StepArrays = Record<keyof ReturnType<typeof floatLengths>, Float64Array> &
  Record<keyof ReturnType<typeof integerLengths>, Int32Array>;

/** Matrices are nine columns, a row each. The first row of `toLegendre` extends the stages back to the step's start. */
export const TABLES = {
  nodes: new Float64Array(NODES),
  fromLegendre: new Float64Array(FROM_LEGENDRE),
  toLegendre: new Float64Array(TO_LEGENDRE),
  fromEigen: new Float64Array(FROM_EIGEN),
  toEigen: new Float64Array(TO_EIGEN),
};

/** Evaluates a piece of the past at a row of times, as `assembly/step/past.ts` describes. */
export interface PieceReader {
  readonly piece: Float64Array;
  placeInPiece(): void;
  readPiece(): void;
}

/** A right-hand side that runs on the rows of `values`. */
export interface RowFormulas extends PieceReader {
  /** The row that each output is in. */
  readonly outputs: Int32Array;
  /** Computes what depends on the time and the inputs alone. */
  prepare(): void;
  evaluate(): void;
}

export interface StepKernels {
  readonly arrays: StepArrays;
  /** Unset, the caller writes the outputs to the rows that follow the time's. */
  readonly formulas: RowFormulas | undefined;
  /** Extends F from the last step, and sets Y = past + (hA)^α·F. */
  predict(): void;
  /**
   * After that, for an order that varies: takes the weights at each stage of the `given` first modes from `weighted`, and
   * those of each later mode as the last times the first row of `piece`. It leaves what a unit of each mode adds there.
   */
  weighStages(given: number): void;
  /** Sets the first row of `piece` to what an unknown's modes add at the stages, with those weights. */
  recallWeighted(i: number): void;
  /** Sets `noise`, `diagonal` and `damping` from the Jacobian, whose entries that are not finite become 0. */
  measureNoise(): void;
  /** Factors mass − J·diag((hμ)^α) for each eigenvalue μ. Returns false if one is singular. */
  factor(): boolean;
  /**
   * One Newton correction. Sets NORM to its size, where 1 is small enough, and SUSPECT to the unknown whose residual
   * is largest beside its tolerance, if any exceeds it while its correction is tiny. Returns the unknown with the largest correction or, where fᵢ is not finite, ~i.
   */
  correct(): number;
  /** Sets `errors` and `allowed`, and SUSPECT to an unknown that has changed its sign. */
  estimateErrors(): void;
  /** Sets NORM to the largest error over what is allowed, and returns its unknown. */
  errorNorm(): number;
  /** Advances the modes over the step whose errors were last estimated, and makes its end the next one's start. */
  accept(): void;
  /** After that, advances `globalErrors` over the step, by so many corrections with its factors, and in so many modes. */
  carryErrors(iterations: number, modes: number): void;
  release(): void;
}

/** out = matrix·x[1..9], for the rows that start at `from` and `to`. `out` may be `x`. */
export function transform(m: Float64Array, x: Float64Array, from: number, out: Float64Array, to: number, at = 0): void {
  const x1 = x[from + 1];
  const x2 = x[from + 2];
  const x3 = x[from + 3];
  const x4 = x[from + 4];
  const x5 = x[from + 5];
  const x6 = x[from + 6];
  const x7 = x[from + 7];
  const x8 = x[from + 8];
  const x9 = x[from + 9];
  for (let q = 0, k = at; q < ROW; q++, k++) {
    const head = m[k] * x1 + m[k + 10] * x2 + m[k + 20] * x3 + m[k + 30] * x4;
    out[to + q] = head + (m[k + 40] * x5 + m[k + 50] * x6 + m[k + 60] * x7 + m[k + 70] * x8 + m[k + 80] * x9);
  }
}
