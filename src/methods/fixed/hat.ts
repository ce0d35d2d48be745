import { CUBIC } from "../../history/rules.js";
import { SOLVING } from "../../problem/served.js";
import type { FixedStepMethod } from "../method.js";
import { ImplicitStepper } from "./implicit.js";

/**
 * Cubic hat functions (Nemati, 2023): y_j = y₀ + Σ_m P[m][j]·f(t_m, y_m), with f cubic on each panel of three steps.
 * P is block triangular, so the panels are solved in turn. The order is 4 where the solution is smooth.
 */
export const hat: FixedStepMethod = {
  ...SOLVING,
  adaptive: false,
  rescalable: true,
  interpolant: { nodes: [0, 1 / 3, 2 / 3, 1], innerSteps: true },
  order: (alpha) => (alpha === 1 ? 4 : 1 + alpha),
  create: (context, steps) => new ImplicitStepper(context, steps, CUBIC, true),
};
