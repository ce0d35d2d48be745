export type { Summary } from "./ensemble.js";
export type { SweepOptions, SweepProgress, SweepRange } from "./options.js";
export type { Band, Correlation, SweepResult } from "./result.js";
export type { SweepRun } from "./runs.js";
export { sweep, sweepRuns } from "./sweep.js";
