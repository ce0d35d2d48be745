import { LINEAR } from "../../history/rules.js";
import { SOLVING } from "../../problem/served.js";
import { type FixedStepMethod, STRAIGHT } from "../method.js";
import { StochasticStepper } from "../noise/stochastic.js";
import { ImplicitStepper } from "./implicit.js";

/** The implicit product trapezoid rule: y = y₀ + I^α f, with f linear on each step. */
export const trapezoid: FixedStepMethod = {
  serves: [...SOLVING.serves, "noise"],
  adaptive: false,
  rescalable: true,
  graded: true,
  interpolant: STRAIGHT,
  order: (alpha) => 1 + alpha,
  create: (context, steps) => {
    const { noise } = context.problem;
    return noise ? new StochasticStepper(context, steps, noise) : new ImplicitStepper(context, steps, LINEAR, true);
  },
};
