import { dot } from "../numerics/statistics.js";
import type { Operator } from "./box-quadratic.js";

/** A step, and the change of the gradient over it. */
export interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
}

/** `initial` after a BFGS update for each secant: B + y·yᵀ/(y·s) − Bs·(Bs)ᵀ/(s·Bs). */
export function withSecants(initial: Operator, secants: readonly Secant[]): Operator {
  const terms: { vector: Float64Array; weight: number }[] = [];
  const apply = (x: Float64Array, out: Float64Array): void => {
    initial.apply(x, out);
    for (const { vector, weight } of terms) {
      const factor = weight * dot(vector, x);
      for (let i = 0; i < x.length; i++) out[i] += factor * vector[i];
    }
  };
  for (const { step, change } of secants) {
    const image = new Float64Array(step.length);
    apply(step, image);
    const [found, expected] = [dot(step, change), dot(step, image)];
    if (found > 1e-8 * expected && expected > 0) {
      terms.push({ vector: change, weight: 1 / found }, { vector: image, weight: -1 / expected });
    }
  }
  return { diagonal: initial.diagonal, apply };
}
