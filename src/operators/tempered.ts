import { caputo } from "./caputo.js";
import type { Operator } from "./operator.js";

/** The tempered Caputo derivative e^(−λt)·D^α(e^(λt)·y) (Sabzikar, Meerschaert and Chen, 2015). y₀ decays as e^(−λt). */
export const tempered: Operator = {
  ...caputo,
  marks: [],
  highestOrder: 1,
  transferText: "(s + λ)^α",
  parameters: [{ name: "lambda", range: { from: 0, to: Infinity } }],
  kernel: {
    transform: ([lambda]) => ({ shift: lambda }),
    multiplier: (alpha, [lambda]) => ({ power: 0, inner: 1, constant: lambda, outer: alpha }),
    atRest: (g, alpha, [lambda]) => g.apply("pow", lambda, alpha),
  },
};
