export type { SweepRange } from "./design.js";
export type { SweepOptions, SweepProgress } from "./plan.js";
export type { Band, Correlation, SweepResult } from "./result.js";
export type { SweepRun } from "./runs.js";
export { sweep, sweepRuns } from "./sweep.js";
