export { fit } from "./fit.js";
export type { Data, Estimate, FitOptions, FitResult, FittedSeries } from "./types.js";
