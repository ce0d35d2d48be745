export { fit } from "./fit.js";
export type { Data, Estimate, FitOptions, FitResult, FittedSeries, Report } from "./types.js";
