import { logGamma } from "./gamma.js";

/** Φ⁻¹(0.975). */
const NORMAL_95 = 1.959963984540054;

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

export function rootMeanSquare(values: ArrayLike<number>): number {
  return Math.sqrt(dot(values, values) / values.length);
}

/** The middle value, or the lower of the two middle ones. */
export function median(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[(values.length - 1) >> 1];
}

/** The regularised incomplete beta function Iₓ(a, b), by the continued fraction DLMF 8.17.22 and Lentz's method. */
function incompleteBeta(x: number, a: number, b: number): number {
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  let [fraction, upper, lower, change] = [1, 1, 0, 0];
  for (let k = 1; Math.abs(change - 1) > 4 * Number.EPSILON; k++) {
    const m = k >> 1;
    const term = (x * (k % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m))) / ((a + k - 1) * (a + k));
    upper = 1 + term / upper;
    lower = 1 / (1 + term * lower);
    change = upper * lower;
    fraction *= change;
  }
  return Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b)) / (a * fraction);
}

/** P(|T| > t) for Student's T: the two-sided p-value. */
export function studentTail(t: number, freedom: number): number {
  return incompleteBeta(freedom / (freedom + t * t), freedom / 2, 0.5);
}

/** The half-width of a 95% interval, in standard errors: Student's t, or the normal's for infinite `freedom`. */
export function halfWidth95(freedom: number): number {
  // Fisher's expansion in 1/ν, whose next term is below 3e-8 from here on.
  if (freedom > 1e4) return NORMAL_95 * (1 + (NORMAL_95 ** 2 + 1) / (4 * freedom));
  // Bisection on θ, where t = tan θ.
  let [low, high] = [0, Math.PI / 2];
  for (let k = 0; k < 52; k++) {
    const middle = (low + high) / 2;
    if (studentTail(Math.tan(middle), freedom) > 0.05) low = middle;
    else high = middle;
  }
  return Math.tan(low);
}

export const meanOf = (values: ArrayLike<number>): number => sum(values) / values.length;
