export { analyze } from "./analyze.js";
export type { Analysis, AnalyzeOptions, Equilibrium, Stability } from "./types.js";
