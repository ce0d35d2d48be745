import { dot } from "../numerics/statistics.js";
import { minimiseInBox, type Operator } from "./box-quadratic.js";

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

/** A change of the gradient moves to a finer mesh as the spline that represents it. `coarse` and `fine` are the mass matrices. */
export function onFinerMesh(
  { step, change }: Secant,
  coarse: Operator,
  fine: Operator,
  prolong: (spline: Float64Array) => Float64Array,
): Secant {
  const open = { lower: step.map(() => -Infinity), upper: step.map(() => Infinity) };
  const descent = change.map((entry) => -entry);
  const finer = new Float64Array(fine.diagonal.length);
  fine.apply(prolong(minimiseInBox(coarse, descent, open).step), finer);
  return { step: prolong(step), change: finer };
}
