import { GRUNWALD } from "../../history/rules.js";
import { SOLVING } from "../../problem/served.js";
import { type FixedStepMethod, STRAIGHT } from "../method.js";
import { ImplicitStepper } from "./implicit.js";
import { RecursionStepper } from "./recursion.js";

/**
 * Implicit Grünwald–Letnikov: h^−α Σ_{k=0..n} w_k (y_{n−k} − y₀) = f(t_n, y_n).
 * It is solved in the equivalent form y_n = y₀ + h^α Σ_{j=1..n} ω_{n−j} f_j, with ω the weights of order −α,
 * in which errors in the sum are not magnified by h^−α.
 */
export const gl: FixedStepMethod = {
  serves: [...SOLVING.serves, "differences"],
  adaptive: false,
  rescalable: true,
  interpolant: STRAIGHT,
  order: () => 1,
  create: (context, steps) =>
    context.problem.features.has("differences")
      ? new RecursionStepper(context, steps)
      : new ImplicitStepper(context, steps, GRUNWALD, false),
};
