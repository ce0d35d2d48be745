// All of the library, with `sweep` and `sweepRuns` replaced by those that use threads or a queue.
export * from "./index.js";
export { SweepError } from "./sweep/node/executor.js";
export { type NodeSweepOptions, sweep, sweepRuns } from "./sweep/node/sweep.js";
