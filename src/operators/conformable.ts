import type { Operator } from "./operator.js";

/** The conformable derivative (Khalil et al., 2014), which has no memory: y′ = (t − t₀)^(α−1)·f. */
export const conformable: Operator = {
  marks: [],
  highestOrder: 1,
  transferText: "s",
  localText: undefined,
  integralForm: (g) => ({ local: g.zero, weight: g.one, order: g.one }),
  factor: (g, alpha, _, start) => g.apply("pow", g.sub(g.time, start), g.sub(alpha, g.one)),
};
