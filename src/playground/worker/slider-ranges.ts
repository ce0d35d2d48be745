import { rounded } from "../../support/rounding.js";
import type { Slider } from "../slider.js";

export type SliderRange = Pick<Slider, "min" | "max" | "step">;

/** White noise needs an order above 1/2. */
const [LOWEST_ORDER, LOWEST_WITH_NOISE] = [0.05, 0.55];

const tidy = (value: number): number => rounded(value, 12);

/** From 0 to a round number at least twice `value`, in 200 to 1,000 steps that are a power of ten. */
export function parameterRange(value: number): SliderRange {
  const reach = Math.min(1e300, Math.max(1e-300, 2 * Math.abs(value) || 1));
  const decade = 10 ** Math.floor(Math.log10(reach));
  const end = tidy(Math.ceil(reach / decade) * decade);
  const step = tidy(decade / (end < 2 * decade ? 1000 : 100));
  return value < 0 ? { min: -end, max: 0, step } : { min: 0, max: end, step };
}

/** A size moves in whole steps. */
export const sizeRange = ({ min, max, step }: SliderRange): SliderRange => ({
  min: min || 1,
  max,
  step: Math.max(1, step),
});

/**
 * An order may rise to the next whole number, past which it needs another initial value. The range is for a parameter
 * of this `value`, with which the order changes at this `slope`.
 */
export function orderRange(order: number, noisy: boolean, value = order, slope = 1): SliderRange {
  const step = rounded(1 / (200 * Math.abs(slope)), 6);
  const ends = [Math.min(noisy && order > 0.5 ? LOWEST_WITH_NOISE : LOWEST_ORDER, order), Math.ceil(order)].map(
    (end) => value + (end - order) / slope,
  );
  const [min, max] = ends.map((end) => (Math.abs(end) < 1e-6 * step ? 0 : rounded(end, 8))).sort((a, b) => a - b);
  return { min, max, step };
}
