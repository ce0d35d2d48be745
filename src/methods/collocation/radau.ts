// Fractional powers of the matrix A of the 9-stage Radau IIA method: a step's own part of the fractional integral.

import { transformAt } from "../../history/kernel-weights.js";
import { EIGENVALUES, LOG_RADAU, RADAU } from "../../kernels/radau.generated.js";
import { ROW, TABLES, transform } from "../../kernels/step.js";
import { STAGES } from "../../kernels/step-constants.js";
import { complexLog } from "../../numerics/complex.js";
import type { Kernel } from "../../problem/core/kernel.js";

/** log A + SHIFT·I has eigenvalues of small real part, so its exponential series hardly cancels. */
const SHIFT = 2.6;
/** After this many halvings, so many terms of the series reach rounding. */
const SQUARINGS = 3;
const TERMS = 11;
/** A fit of the order asks for a new power at every solve. */
const MOST_KEPT = 16;

export interface RadauPower {
  /** A^α, and a row of μ^α for A's eigenvalues μ, as the kernels store them. */
  readonly matrix: Float64Array;
  readonly eigenvalues: Float64Array;
}

/** out = a·b. `out` may be `b`. */
function multiply(a: Float64Array, b: Float64Array, out: Float64Array): void {
  for (let column = 0; column < b.length; column += ROW) transform(a, b, column, out, column);
}

function addToDiagonal(matrix: Float64Array, value: number): void {
  for (let k = 1; k < matrix.length; k += ROW + 1) matrix[k] += value;
}

/** exp(α·log A), by scaling and squaring. A's eigenvectors are too ill-conditioned to give it to rounding. */
export function matrixPower(order: number): Float64Array {
  if (order === 1) return new Float64Array(RADAU);
  const exponent = new Float64Array(LOG_RADAU);
  const power = new Float64Array(STAGES * ROW);
  addToDiagonal(exponent, SHIFT);
  for (let k = 0; k < exponent.length; k++) exponent[k] *= order / 2 ** SQUARINGS;
  // Horner's rule, with the coefficients TERMS!/k! so that only the diagonal changes between products.
  let coefficient = 1;
  addToDiagonal(power, 1);
  for (let term = TERMS; term > 0; term--) {
    coefficient *= term;
    multiply(exponent, power, power);
    addToDiagonal(power, coefficient);
  }
  for (let k = 0; k < SQUARINGS; k++) multiply(power.slice(), power, power);
  const scale = order === 0 ? 1 / power[1] : Math.exp(-SHIFT * order) / coefficient ** (2 ** SQUARINGS);
  for (let k = 0; k < power.length; k++) power[k] *= scale;
  return power;
}

export function eigenvaluePowers(order: number): Float64Array {
  const row = new Float64Array(ROW);
  EIGENVALUES.forEach(([re, im], k) => {
    const modulus = (re * re + im * im) ** (order / 2);
    const angle = order * Math.atan2(im, re);
    row[1 + k] = modulus * Math.cos(angle);
    if (k > 0) row[EIGENVALUES.length + k] = modulus * Math.sin(angle);
  });
  return row;
}

const known = new Map<number, RadauPower>();

export function radauPower(order: number): RadauPower {
  const power = known.get(order) ?? { matrix: matrixPower(order), eigenvalues: eigenvaluePowers(order) };
  if (known.size >= MOST_KEPT) known.clear();
  known.set(order, power);
  return power;
}

/**
 * Writes K̂((hA)⁻¹)/h^α and its eigenvalues, in the place of A^α and its own. A's eigenvectors cost five digits, so they
 * carry only the part that is no multiple of A^α.
 */
export function writeKernelStep(
  kernel: Kernel,
  order: number,
  h: number,
  matrix: Float64Array,
  eigenvalues: Float64Array,
): void {
  const power = radauPower(order);
  const scale = h ** -order;
  EIGENVALUES.forEach(([re, im], k) => {
    const square = h * (re * re + im * im);
    const value = transformAt(kernel, order, ...complexLog(re / square + kernel.shift, -im / square));
    eigenvalues[1 + k] = scale * value[0];
    if (k > 0) eigenvalues[EIGENVALUES.length + k] = scale * value[1];
  });
  const multiple = eigenvalues[1] / power.eigenvalues[1];
  matrix.set(TABLES.toEigen);
  for (let at = 0; at < STAGES * ROW; at += ROW) {
    matrix[at + 1] = 0;
    for (let re = 2, im = EIGENVALUES.length + 1; im < ROW; re++, im++) {
      const [a, b] = [
        eigenvalues[re] - multiple * power.eigenvalues[re],
        eigenvalues[im] - multiple * power.eigenvalues[im],
      ];
      [matrix[at + re], matrix[at + im]] = [
        a * matrix[at + re] - b * matrix[at + im],
        a * matrix[at + im] + b * matrix[at + re],
      ];
    }
    transform(TABLES.fromEigen, matrix, at, matrix, at);
    for (let k = at + 1; k < at + ROW; k++) matrix[k] += multiple * power.matrix[k];
  }
}
