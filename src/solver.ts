// The entry fracsolve/solver: models and solving alone, for a program that is to start quickly.

export type { HistoryName } from "./history/plan.js";
export type { BackendName } from "./kernels/backend.js";
export { type BuiltInName, models } from "./language/built-in.js";
export { type ParseOptions, parseModel } from "./language/parse-model.js";
export type { MethodName } from "./methods/table.js";
export type { OperatorName } from "./operators/list.js";
export { defineModel, type ModelDefinition } from "./problem/define/define-model.js";
export type { Model, Params } from "./problem/model.js";
export type { FiredEvent } from "./problem/problem.js";
export type { MeasuredInput } from "./problem/read-inputs.js";
export type { RestoreOptions, StepperOptions } from "./solve/live/plan.js";
export { createStepper, restoreStepper, Stepper } from "./solve/live/stepper.js";
export type { Progress, SolveOptions, SolverOptions } from "./solve/options.js";
export { Solution, SolveError } from "./solve/solution.js";
export type { SolutionData } from "./solve/solution-data.js";
export { solve, solveAsync, solveChunks } from "./solve/solve.js";
export type { Field } from "./solve/space/field.js";
export type { Stats } from "./solve/stats.js";
export { type FailureCode, ModelError, OptionError } from "./support/errors.js";
