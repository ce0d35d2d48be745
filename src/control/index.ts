export { optimalControl } from "./optimal-control.js";
export type { Conditions, ControlOptions, ControlResult } from "./types.js";
