import { LINEAR } from "../history/rules.js";
import { Grid } from "./grid.js";
import { ImplicitStepper } from "./implicit.js";
import { type FixedStepMethod, STRAIGHT } from "./method.js";

/** The implicit product trapezoid rule: y = y₀ + I^α f, with f linear on each step. */
export const trapezoid: FixedStepMethod = {
  adaptive: false,
  interpolant: STRAIGHT,
  order: (alpha) => 1 + alpha,
  create(context, steps) {
    const grid = new Grid(context, steps, 1);
    return new ImplicitStepper(context, grid, grid.integral(LINEAR, grid.firstSlopes()));
  },
};
