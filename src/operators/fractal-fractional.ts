import { atanganaBaleanu } from "./atangana-baleanu.js";
import { caputo } from "./caputo.js";
import { caputoFabrizio } from "./caputo-fabrizio.js";
import type { Operator } from "./operator.js";

/** The equation of `base` with τ·t^(τ−1)·f for f (Atangana and Qureshi, 2019). t counts from 0, wherever the span starts. */
function fractal(mark: string, base: Operator): Operator {
  return {
    ...base,
    marks: [mark],
    parameters: [{ name: "tau", range: { from: 0, to: Infinity, open: true } }],
    factor: (g, _, [tau]) => g.mul(tau, g.apply("pow", g.time, g.sub(tau, g.one))),
    checkOrder: (alpha, [tau]) =>
      alpha + tau > 1
        ? undefined
        : `the solution starts like t^(alpha + tau - 1), so from t = 0 it needs alpha + tau above 1, got ${alpha} + ${tau}.`,
    checkStart([tau], start) {
      if (start < 0 && tau !== 1) return "t^(tau - 1) has no value before t = 0. Start the span at 0 or later.";
      if (start > 0 || tau >= 1 || !base.localText) return undefined;
      return (
        `the local term ${base.localText}·τ·t^(τ - 1)·f is infinite at t = 0 for τ < 1, so no solution starts near the initial values. ` +
        'Start at a small positive time, as published codes do: "t = 0.01 .. 10", with the initial values there.'
      );
    },
  };
}

export const fractalPower = fractal("FFP", caputo);
export const fractalExponential = fractal("FFE", caputoFabrizio);
export const fractalMittagLeffler = fractal("FFM", atanganaBaleanu);
