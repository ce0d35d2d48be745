import type { OperatorText } from "../operators/list.js";
import { INPUT_OPTIONS } from "../problem/read-inputs.js";
import { PATH_OPTIONS, SOLVER_OPTIONS, TIME_OPTIONS } from "../solve/options.js";
import { POINT_OPTIONS } from "../solve/space/options.js";
import { type Referrer, refer } from "../support/diagnostics.js";
import {
  byName,
  callback,
  FINITE,
  type OptionsOf,
  type OptionTable,
  type OptionType,
  SIGNAL,
  SWITCH,
  typeWith,
  wholeFrom,
} from "../support/options.js";

/** With `count`, a grid that includes both ends. Without, a range to draw the `sample` from. */
export interface SweepRange {
  readonly from: number;
  readonly to: number;
  readonly count?: number;
  /** Spaces the values evenly in their logarithm. */
  readonly log?: boolean;
}

export interface SweepProgress {
  /** Runs that are finished, and those of them that failed. */
  readonly done: number;
  readonly failed: number;
  readonly total: number;
  /** `done / total`. */
  readonly fraction: number;
}

/** The quantiles that bands show, unless others are asked for. */
export const DEFAULT_LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95];

const REPORTS = typeWith<string | readonly string[]>(
  "names",
  "text or an array of it",
  (value) => typeof value === "string" || Array.isArray(value),
);

const QUANTITIES = typeWith<boolean | readonly string[]>(
  "other",
  "true or an array",
  (value) => typeof value === "boolean" || Array.isArray(value),
);

export const SWEEP_OPTIONS = {
  vary: {
    type: byName<ArrayLike<number> | SweepRange | readonly OperatorText[]>(),
    help: "values or a range for each parameter, initial value or the operator; every combination is run, and the last changes fastest",
  },
  sample: { type: wholeFrom(1), help: "draw a Latin hypercube of this many runs from the ranges" },
  paths: { type: wholeFrom(1), help: "for a model with noise: solve this many paths at each point" },
  seed: { ...PATH_OPTIONS.seed, help: "picks the sample, and the random numbers of the paths or of random()" },
  samplesFrom: {
    type: byName<ArrayLike<number>>(),
    help: "a table with a column for each parameter, and a row for each run",
  },
  report: {
    type: REPORTS,
    placeholder: "reports",
    help:
      "formulas of X(time), final(X), max(X), min(X), argmax(X), argmin(X), integral(X), r0, stable and lyapunov(k), " +
      "or the lists peaks(X), argpeaks(X) and values(X); the default is the final value of each state",
  },
  after: { type: FINITE, placeholder: "t", help: "leave the times before this out of reports, samples and plots" },
  at: { type: FINITE, placeholder: "t", help: "for r0 and stable: freeze the rates at this time" },
  trajectories: { type: QUANTITIES, help: "the states and derived quantities to keep over time; true for all states" },
  times: { ...TIME_OPTIONS.times, help: "the times of the trajectories, in rising order" },
  samples: { ...TIME_OPTIONS.samples, default: 501, help: "the number of equally spaced times of the trajectories" },
  ...POINT_OPTIONS,
  verify: { type: SWITCH, default: true, help: "check the runs" },
  ...SOLVER_OPTIONS,
  ...INPUT_OPTIONS,
  onProgress: { type: callback<(progress: SweepProgress) => void>(), help: "is called after each batch of runs" },
  onWarning: { type: callback<(warning: string) => void>(), help: "is called once with each warning" },
  signal: { type: SIGNAL, help: "stops the sweep, with a SolveError whose code is aborted" },
} as const satisfies OptionTable;

/** What the sweep of `fracsolve/node` takes besides. */
export const NODE_OPTIONS = {
  workers: { type: wholeFrom(1), help: "the number of threads; the default is one for each core" },
  queue: {
    // Nothing of a wrong value is repeated, since it may hold a password.
    type: { kind: "text", check: (_, address) => address as string } satisfies OptionType<string>,
    placeholder: "redis://…",
    help: "hand the runs to the fracsolve workers that serve this Redis address",
  },
  resume: {
    type: typeWith<string>("text", "the name of a file", (path) => typeof path === "string" && path !== ""),
    help: "a file that keeps the finished runs until the end; if it exists, the sweep continues from it",
  },
} as const satisfies OptionTable;

export const NODE_SWEEP_OPTIONS = { ...SWEEP_OPTIONS, ...NODE_OPTIONS } as const;

export type SweepOptions = OptionsOf<typeof SWEEP_OPTIONS>;
export type NodeSweepOptions = OptionsOf<typeof NODE_SWEEP_OPTIONS>;

export const option: Referrer<keyof NodeSweepOptions> = refer;
