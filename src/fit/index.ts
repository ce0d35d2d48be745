export { fit } from "./fit.js";
export type { Data, Estimate, FitOptions, FitResult, FittedGroup, FittedSeries, Report } from "./types.js";
