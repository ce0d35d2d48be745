import { LINEAR } from "../history/rules.js";
import { ImplicitStepper } from "./implicit.js";
import { type FixedStepMethod, STRAIGHT } from "./method.js";

/** The implicit product trapezoid rule: y = y₀ + I^α f, with f linear on each step. */
export const trapezoid: FixedStepMethod = {
  adaptive: false,
  interpolant: STRAIGHT,
  order: (alpha) => 1 + alpha,
  create: (context, steps) => new ImplicitStepper(context, steps, LINEAR, true),
};
