export { compare } from "./compare.js";
export type { CompareOptions, Comparison, Trial } from "./types.js";
