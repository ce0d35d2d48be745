export { analyze } from "./analyze.js";
export { bifurcate } from "./bifurcation/bifurcate.js";
export type { BifurcateOptions } from "./bifurcation/options.js";
export type { Bifurcation, BifurcationCurve, BifurcationPoint, Branch } from "./bifurcation/types.js";
export type { AnalyzeOptions } from "./options.js";
export type { Analysis, Equilibrium, Formula, Stability } from "./types.js";
