import type { ReadOptions } from "../data/options.js";
import { INPUT_OPTIONS } from "../problem/read-inputs.js";
import { SOLVE_OPTIONS, SOLVER_OPTIONS } from "../solve/options.js";
import { type OptionReference, type Referrer, refer, say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkInteger, show } from "../support/guards.js";
import {
  byName,
  callback,
  NAMES,
  type OptionsOf,
  type OptionTable,
  type OptionType,
  oneOf,
  SWITCH,
  wholeFrom,
} from "../support/options.js";
import { OBSERVATION_OPTIONS } from "./observations/options.js";

export type Bounds = readonly [lower: number, upper: number];

const MOST_STARTS = 1e6;

/** Bounds by name, or a list of names. The entries are checked once the model and the data are known. */
const FREE: OptionType<Readonly<Record<string, Bounds | true>> | readonly string[]> = {
  kind: "other",
  check: (name, free) => (Array.isArray(free) ? NAMES : byName<Bounds | true>()).check(name, free),
};

const FORMULAS: OptionType<string | readonly string[]> = {
  kind: "other",
  check(name, formulas) {
    for (const formula of [formulas].flat()) {
      if (typeof formula === "string" && formula.trim() !== "") continue;
      throw new OptionError(say`${name}: expected "r0" or a formula such as "1/gamma", got ${show(formula)}.`);
    }
    return formulas as string | string[];
  },
};

const STARTS: OptionType<number> = {
  kind: "number",
  check(name, value) {
    const starts = checkInteger(name, value, 1);
    if (starts > MOST_STARTS) throw new OptionError(say`${name}: the limit is 10^6.`);
    return starts;
  },
};

export const FIT_OPTIONS = {
  free: {
    type: FREE,
    required: true,
    help: "the parameters, orders and initial values to fit, each with its bounds or with the default ones",
  },
  observe: {
    type: byName<string | readonly string[]>("other"),
    required: true,
    help: "the column that each quantity is fitted to; either may be an increase, as in increase(C)",
  },
  shared: { type: NAMES, help: "with groups: the free parameters that have one value in all of them" },
  covariates: {
    type: byName<string>("other"),
    flag: "covariate",
    help: "with groups: the column that gives a parameter's value in each group",
  },
  weights: {
    type: byName<number>("values"),
    flag: "weight",
    help: "the weight of a column's squared residuals, or of its log-likelihood",
  },
  likelihood: {
    type: oneOf(["normal", "poisson", "negbin", "lognormal"] as const),
    default: "normal",
    help: "normal for least squares, poisson or negbin for counts, or lognormal for relative errors",
  },
  intervals: {
    type: oneOf(["wald", "profile"] as const),
    help: "wald, from the standard errors, or profile, from the likelihood; the default is wald if it is reliable",
  },
  report: { type: FORMULAS, help: "also estimate these, with intervals: r0, or formulas such as 1/gamma" },
  ...OBSERVATION_OPTIONS,
  starts: { type: STARTS, help: "the number of searches; by default, more are made until several agree" },
  seed: { type: wholeFrom(0), default: 1, help: "chooses the starting points" },
  ...SOLVER_OPTIONS,
  ...INPUT_OPTIONS,
  verify: { type: SWITCH, default: true, help: "check the solve at the optimum" },
  onProgress: {
    type: callback<(progress: { readonly fraction: number }) => void>(),
    help: "is called after each search and each profile, with the share of the planned work that is done",
  },
  signal: SOLVE_OPTIONS.signal,
} as const satisfies OptionTable;

export type FitOptions = OptionsOf<typeof FIT_OPTIONS>;
export type LikelihoodName = NonNullable<FitOptions["likelihood"]>;
export type IntervalMethod = NonNullable<FitOptions["intervals"]>;

/** A fit's messages also name the options that read its data. */
export const option: Referrer<keyof FitOptions | keyof ReadOptions> = refer;

/** An option that goes by names, with the entries that a message suggests. */
export function withEntries(
  name: "free" | "observe" | "weights" | "params",
  entries: OptionReference["entries"],
): OptionReference {
  return { option: name, entries };
}
