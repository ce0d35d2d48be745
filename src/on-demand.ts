// The entry fracsolve where Node can require() a module. scripts/bundle.js adds each other function of index.ts, as one
// that loads it when first called. Classes cannot wait for that.
export { ControlError } from "./control/types.js";
export * from "./solver.js";
export { DataError } from "./support/errors.js";
