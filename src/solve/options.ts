import { HISTORY_NAMES } from "../history/plan.js";
import { BACKEND_NAMES } from "../kernels/backend.js";
import { METHOD_NAMES } from "../methods/table.js";
import { BINDING_OPTIONS } from "../problem/options.js";
import { INPUT_OPTIONS } from "../problem/read-inputs.js";
import { type Referrer, refer, say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkFinite, checkInteger, checkNumbers } from "../support/guards.js";
import {
  callback,
  NAMES,
  NUMBERS,
  type OptionsOf,
  type OptionTable,
  type OptionType,
  oneOf,
  POSITIVE,
  SIGNAL,
  typeWith,
  wholeFrom,
} from "../support/options.js";
import { POINT_OPTIONS, RESOLUTION_OPTIONS } from "./space/options.js";

export interface Progress {
  /** The time reached. */
  readonly t: number;
  /** The share of the span that is done, from 0 to 1. */
  readonly fraction: number;
  readonly steps: number;
}

const ONE_OR_EACH: OptionType<number | ArrayLike<number>> = {
  kind: "number",
  check: (name, value) => (typeof value === "object" ? checkNumbers(name, value) : checkFinite(name, value)),
};

const GRADING = typeWith<number>("number", "a number from 1 on", (r) => Number.isFinite(r) && (r as number) >= 1);

const VERIFY = typeWith<boolean | "quick">("switch", 'true, false or "quick"', (value) =>
  [true, false, "quick"].includes(value as boolean),
);

/** How to solve. Everything that is built on `solve` takes these. */
export const SOLVER_OPTIONS = {
  ...BINDING_OPTIONS,
  method: {
    type: oneOf(METHOD_NAMES),
    help: "the method; the default is collocation, or hat if you give the steps, or trapezoid for noise",
  },
  rtol: { type: POSITIVE, default: 1e-8, help: "the relative tolerance of collocation" },
  atol: { type: ONE_OR_EACH, help: "the absolute tolerance of collocation; by default, it follows each state's size" },
  maxStep: { type: POSITIVE, help: "the longest step of collocation, so that it cannot step over a short pulse" },
  steps: { type: wholeFrom(1), help: "the number of equal steps" },
  h: { type: POSITIVE, help: "use equal steps of at most this length" },
  grading: {
    type: GRADING,
    help: "the exponent r of a graded mesh, whose node k of N is at (k/N)^r of the span; for l1, pece and trapezoid",
  },
  ...RESOLUTION_OPTIONS,
  history: {
    type: oneOf(HISTORY_NAMES),
    default: "auto",
    help: "how a fixed-step method computes its sum over the past",
  },
  backend: {
    type: oneOf(BACKEND_NAMES),
    help: "where the arithmetic runs: wasm, the default, or ts, which is plain TypeScript",
  },
} as const satisfies OptionTable;

/** Which rows to keep. */
export const TIME_OPTIONS = {
  times: { type: NUMBERS, help: "keep only these times, in rising order" },
  samples: { type: wholeFrom(2), help: "keep only this many equally spaced times, both ends included" },
} as const satisfies OptionTable;

const wholeUpTo = (least: number, power: number): OptionType<number> => ({
  kind: "number",
  check(name, value) {
    const whole = checkInteger(name, value, least);
    if (whole < 2 ** power) return whole;
    throw new OptionError(say`${name}: expected less than 2^${power}, got ${whole}.`);
  },
});

/** Which path of a model with noise. */
export const PATH_OPTIONS = {
  seed: { type: wholeUpTo(0, 53), default: 1, help: "picks the random numbers of a model with noise or random()" },
  path: { type: wholeUpTo(1, 32), default: 1, help: "which of the seed's paths to solve, as a sweep numbers them" },
} as const satisfies OptionTable;

export const SOLVE_OPTIONS = {
  ...SOLVER_OPTIONS,
  ...PATH_OPTIONS,
  ...INPUT_OPTIONS,
  ...TIME_OPTIONS,
  ...POINT_OPTIONS,
  sensitivities: {
    type: NAMES,
    help: "add the derivative of each quantity with respect to these parameters or initial values",
  },
  verify: { type: VERIFY, default: true, help: "check the answer" },
  onProgress: {
    type: callback<(progress: Progress) => void>(),
    help: "is called about a hundred times, and at least every 0.1 s",
  },
  onWarning: { type: callback<(warning: string) => void>(), help: "is called with each warning as it arises" },
  signal: { type: SIGNAL, help: "stops the run, with a SolveError whose code is aborted" },
} as const satisfies OptionTable;

export type SolverOptions = OptionsOf<typeof SOLVER_OPTIONS>;
/** What a tool of many runs passes on to each. */
export type DrivenOptions = SolverOptions & OptionsOf<typeof INPUT_OPTIONS>;
export type SolveOptions = OptionsOf<typeof SOLVE_OPTIONS>;

export const option: Referrer<keyof SolveOptions> = refer;
