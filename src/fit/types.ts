import type { SolverOptions } from "../solve/options.js";

/** Observations, from `readData` or from your own arrays. The rows may come in any order. */
export interface Data {
  readonly t: ArrayLike<number>;
  /** A value for each time, by column name. NaN and null mark gaps. */
  readonly columns: Readonly<Record<string, ArrayLike<number | null>>>;
  /** The date of each row. Where there are dates, `t` counts from the span's start. */
  readonly dates?: readonly string[];
  /** The place of each row in its file, for messages. */
  readonly rows?: ArrayLike<number>;
  /** What the reader left out or assumed. A fit repeats these among its own. */
  readonly warnings?: readonly string[];
}

export type Bounds = readonly [lower: number, upper: number];
export type LikelihoodName = "normal" | "poisson";

export interface FitOptions extends SolverOptions {
  /** The parameters and initial values to fit, each with its bounds, or `true` for the default ones. */
  readonly free: Readonly<Record<string, Bounds | true>>;
  /** The column (or columns) that each quantity is fitted to: `{ I: "in_bed", "increase(C)": "cases" }`. */
  readonly observe: Readonly<Record<string, string | readonly string[]>>;
  /** By column: what its squared residuals, or its log-likelihood, are multiplied by. The default is 1. */
  readonly weights?: Readonly<Record<string, number>>;
  /** `normal` (least squares; the default), or `poisson` for counts. */
  readonly likelihood?: LikelihoodName;
  /** The number of searches. Unset, more are made until several agree. */
  readonly starts?: number;
  /** Chooses the starting points. The default is 1. */
  readonly seed?: number;
  /** Called after each search, with the share of the planned work that is done. */
  readonly onProgress?: (progress: { readonly fraction: number }) => void;
  /** Stops the fit, with a SolveError whose code is `aborted`. */
  readonly signal?: AbortSignal;
}

export interface Estimate {
  readonly value: number;
  /** Null where the data do not determine the parameter. */
  readonly stderr: number | null;
  /** The 95% interval, cut off at the bounds. */
  readonly interval: Bounds | null;
  readonly bounds: Bounds;
}

/** One column beside the model, at the times that were used, in rising order. */
export interface FittedSeries {
  readonly quantity: string;
  readonly column: string;
  readonly weight: number;
  readonly t: Float64Array;
  readonly dates?: readonly string[];
  readonly observed: Float64Array;
  readonly fitted: Float64Array;
  /** Observed minus fitted. */
  readonly residuals: Float64Array;
  readonly rmse: number;
  /** The fitted quantity on a fine grid. An increase has values at the observations only. */
  readonly curve: { readonly t: Float64Array; readonly y: Float64Array };
}

/** The best fit of one model. */
export interface Optimum {
  readonly params: Readonly<Record<string, Estimate>>;
  /** The root of the mean squared residual, without weights. */
  readonly rmse: number;
  readonly aic: number;
  readonly series: readonly FittedSeries[];
}

export interface FitResult extends Optimum {
  readonly likelihood: LikelihoodName;
  /** The number of values that were fitted. */
  readonly observations: number;
  /** Where an order is free: the fit with it fixed at 1, and whether the data prefer that, by AIC. */
  readonly orderOne?: Optimum & { readonly preferred: boolean; readonly verdict: string };
  readonly warnings: readonly string[];
  readonly stats: { readonly solves: number; readonly failedSolves: number; readonly starts: number };
  /** The model's text with the fitted values, if it was parsed from text. */
  readonly source: string | undefined;
}
