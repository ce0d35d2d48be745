import { caputo } from "./caputo.js";
import type { Operator } from "./operator.js";

/** Caputo's derivative in the time ψ(t) (Almeida, 2017): Hadamard's for log t, and Katugampola's for t^ρ/ρ. */
export const psiCaputo: Operator = {
  ...caputo,
  marks: [],
  highestOrder: 1,
  parameters: [{ name: "psi" }],
  time: "changed",
};
