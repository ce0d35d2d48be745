import { INPUT_OPTIONS } from "../problem/read-inputs.js";
import { SOLVE_OPTIONS, SOLVER_OPTIONS } from "../solve/options.js";
import { type Referrer, refer } from "../support/diagnostics.js";
import { FINITE, type OptionsOf, type OptionTable, POSITIVE, wholeFrom } from "../support/options.js";

const { grading: _grading, ...ON_EVEN_STEPS } = SOLVER_OPTIONS;

export const RUN_OPTIONS = { ...ON_EVEN_STEPS, onProgress: SOLVE_OPTIONS.onProgress, signal: SOLVE_OPTIONS.signal };

export const LYAPUNOV_OPTIONS = {
  count: {
    type: wholeFrom(1),
    help: "how many of the largest exponents to find; the default is one for each initial value",
  },
  after: { type: FINITE, placeholder: "t", help: "leave out the transient before this time" },
  restart: {
    type: POSITIVE,
    placeholder: "H",
    help: "forget the memory after each interval of this length, as published codes do; by default, it is kept",
  },
  ...RUN_OPTIONS,
  ...INPUT_OPTIONS,
} as const satisfies OptionTable;

export type LyapunovOptions = OptionsOf<typeof LYAPUNOV_OPTIONS>;

export const option: Referrer<keyof LyapunovOptions | "grading"> = refer;
