import type { Complex } from "../../numerics/eigenvalues.js";
import type { Cubic } from "../types.js";

function multiply(a: readonly number[], b: readonly number[]): number[] {
  const product: number[] = new Array(a.length + b.length - 1).fill(0);
  for (let i = 0; i < a.length; i++) for (let j = 0; j < b.length; j++) product[i + j] += a[i] * b[j];
  return product;
}

/** The coefficients of Π(λ − λₖ), from the highest power down. Complex roots come in conjugate pairs. */
export function polynomialWithRoots(roots: readonly Complex[]): number[] {
  return roots
    .filter(([, im]) => im >= 0)
    .reduce((product, [re, im]) => multiply(product, im === 0 ? [1, -re] : [1, -2 * re, re * re + im * im]), [1]);
}

/** The sum of `terms`; 0 where it is lost in their rounding. */
function net(...terms: number[]): number {
  const sum = terms.reduce((a, b) => a + b);
  return Math.abs(sum) <= 1e-13 * terms.reduce((a, b) => a + Math.abs(b), 0) ? 0 : sum;
}

/** The discriminant and the Routh–Hurwitz test of the cubic with these roots. */
export function cubicWithRoots(roots: readonly Complex[], states: readonly string[]): Cubic {
  const [, a1, a2, a3] = polynomialWithRoots(roots);
  const discriminant = net(18 * a1 * a2 * a3, (a1 * a2) ** 2, -4 * a3 * a1 ** 3, -4 * a2 ** 3, -27 * a3 ** 2);
  const least = Math.min(a1, a2, a3, net(a1 * a2, -a3));
  const routhHurwitz = least > 0 ? "stable" : least < 0 ? "unstable" : "undecided";
  return { states, coefficients: [a1, a2, a3], discriminant, routhHurwitz };
}
