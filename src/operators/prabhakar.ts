import { complexExp, logOnePlus } from "../numerics/complex.js";
import { caputo } from "./caputo.js";
import type { Operator } from "./operator.js";

/** From this ρ on, the zeros of 1 − ω·s^−ρ lie too near the negative axis for the kernel's density to be sampled. */
const ROUGH_FROM = 0.6;

/** The regularised Prabhakar derivative (Garra et al., 2014), whose integral has the transform s^−α·(1 − ω·s^−ρ)^−γ. */
export const prabhakar: Operator = {
  ...caputo,
  marks: [],
  highestOrder: 1,
  transferText: "s^α (1 - ω s^-ρ)^γ",
  parameters: [
    { name: "rho", range: { from: 0, to: 1, open: true } },
    { name: "gamma", range: { from: 0, to: 5 } },
    { name: "omega", range: { from: -Infinity, to: 0 } },
  ],
  kernel: {
    transform([rho, gamma, omega]) {
      if (gamma * omega === 0) return { shift: 0 };
      const logarithm = Math.log(-omega);
      return {
        shift: 0,
        factor(logSize, angle) {
          const [re, im] = logOnePlus(logarithm - rho * logSize, -rho * angle);
          return complexExp(-gamma * re, -gamma * im);
        },
        ...(rho > ROUGH_FROM && { roughAt: logarithm / rho }),
      };
    },
    multiplier: (alpha, [rho, gamma, omega]) => ({
      power: alpha - rho * gamma,
      inner: rho,
      constant: -omega,
      outer: gamma,
    }),
    atRest: (g) => g.zero,
  },
};
