import type { Censoring } from "../data/values.js";
import type { Bounds, FitOptions, IntervalMethod, LikelihoodName } from "./options.js";

export type { Bounds, FitOptions, IntervalMethod, LikelihoodName };

/** Observations, from `readData` or from your own arrays. The rows may come in any order. */
export interface Data {
  readonly t: ArrayLike<number>;
  /** A value for each time, by column name. NaN and null mark gaps. */
  readonly columns: Readonly<Record<string, ArrayLike<number | null>>>;
  /** By column: how each value lies to the limit that `columns` has in its place, or null where it is exact. */
  readonly censored?: Readonly<Record<string, readonly (Censoring | null)[]>>;
  /** Whether rows that share a time are measurements of the same thing. */
  readonly replicates?: boolean;
  /** The date of each row. Where there are dates, `t` counts from the span's start. */
  readonly dates?: readonly string[];
  /** The group of each row, such as a subject or a region. Each group gets its own values of the free parameters. */
  readonly groups?: ArrayLike<string | number>;
  /** The place of each row in its file, for messages. */
  readonly rows?: ArrayLike<number>;
  /** What the reader left out or assumed. A fit repeats these among its own. */
  readonly warnings?: readonly string[];
}

/** How much worse the best fit is when a quantity is held at each of some values. */
export interface Profile {
  readonly values: Float64Array;
  /** The rise in −2·ln L, or in the sum of squares over the residual variance. */
  readonly deviance: Float64Array;
  /** The deviance at which the 95% interval ends. */
  readonly threshold: number;
}

/** The estimate of a parameter, or of a formula of them. */
export interface Report {
  readonly value: number;
  /** Null where the data do not determine the value. */
  readonly stderr: number | null;
  /** The 95% interval, cut off at the bounds. */
  readonly interval: Bounds | null;
  readonly profile?: Profile;
}

export interface Estimate extends Report {
  readonly bounds: Bounds;
}

/** The 95% band of the model's value at each of some times. NaN where it is not known. */
export interface Band {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** The model's values for observations, made or to come, with their band. */
export interface Expected extends Band {
  readonly t: Float64Array;
  readonly dates?: readonly string[];
  readonly fitted: Float64Array;
  /** The wider band in which 95% of observations should fall. */
  readonly prediction: Band;
}

/** One column beside the model, at the times that were used, in rising order. */
export interface FittedSeries extends Expected {
  readonly group?: string;
  readonly quantity: string;
  readonly column: string;
  readonly weight: number;
  /** For a field: the value of each coordinate at each observation. */
  readonly points?: Readonly<Record<string, Float64Array>>;
  readonly observed: Float64Array;
  /** Where any value is censored: how each lies to the limit that `observed` has in its place. */
  readonly censored?: readonly (Censoring | null)[];
  /** Observed minus fitted. It is 0 for a censored value on whose side of the limit the fit lies. */
  readonly residuals: Float64Array;
  readonly rmse: number;
  /** For `negbin`: the counts have the variance μ + μ²/size. */
  readonly size?: number;
  /** The fitted quantity on a fine grid. An increase or a sum has values at the observations and the forecast only. */
  readonly curve: Band & { readonly t: Float64Array; readonly y: Float64Array };
  /** Further observations like these, from the last to `tEnd`, where that is later. */
  readonly forecast?: Expected;
}

/** One group's part in a fit. */
export interface FittedGroup extends Pick<Optimum, "params" | "reports" | "rmse"> {
  /** By parameter. */
  readonly covariates: Readonly<Record<string, number>>;
  /** The model's text with this group's values, if it was parsed from text. */
  readonly source: string | undefined;
}

/** The best fit of one model. */
export interface Optimum {
  /** With groups, the shared ones. */
  readonly params: Readonly<Record<string, Estimate>>;
  /** By name, where the data have groups. */
  readonly groups?: Readonly<Record<string, FittedGroup>>;
  /** By formula: what `report` asked for. */
  readonly reports: Readonly<Record<string, Report>>;
  /** The root of the mean squared residual, without weights. */
  readonly rmse: number;
  readonly aic: number;
  readonly series: readonly FittedSeries[];
}

export interface FitResult extends Optimum {
  readonly likelihood: LikelihoodName;
  readonly intervals: IntervalMethod;
  /** Distinct optima that fit about as well, the best first. */
  readonly otherOptima: readonly { readonly params: Readonly<Record<string, number>>; readonly aic: number }[];
  /** The number of values that were fitted. */
  readonly observations: number;
  /** Where an order is free: the fit with it fixed at 1, and whether the data prefer that, by AIC. */
  readonly orderOne?: Optimum & { readonly preferred: boolean; readonly verdict: string };
  readonly warnings: readonly string[];
  readonly stats: { readonly solves: number; readonly failedSolves: number; readonly starts: number };
  /** The model's text with the fitted values, if it was parsed from text. With groups, each has its own instead. */
  readonly source: string | undefined;
}
