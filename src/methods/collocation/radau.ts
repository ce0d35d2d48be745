// The 9-stage Radau IIA method. Its matrix is A = V·X·V⁻¹, where V holds the Legendre polynomials at the nodes and
// X is tridiagonal (Hairer and Wanner's W-transformation). Matrices here are 9 × 9 and row-major.
import { Ladder, sumOfExponentials } from "../../history/exponentials.js";
import { STAGES } from "../../kernels/backend.js";
import { LagrangeBasis } from "../../numerics/lagrange.js";
import { LU } from "../../numerics/lu.js";
import { legendreCoupling as coupling, legendre, quadratureWeights } from "../../numerics/quadrature.js";

/** The zeros of P₉(2x − 1) − P₈(2x − 1), rounded from 40 digits. */
export const NODES: readonly number[] = [
  0.01777991514736345, 0.09132360789979396, 0.21430847939563075, 0.37193216458327233, 0.5451866848034267,
  0.7131752428555694, 0.8556337429578544, 0.9553660447100302, 1,
];

/** The eigenvalues of X, rounded from 40 digits: the real one, then one of each conjugate pair. */
export const EIGENVALUES: readonly (readonly [re: number, im: number])[] = [
  [0.0863010024286891, 0],
  [0.0817424535521668, 0.024125834319474765],
  [0.0685924579148015, 0.044891987254798066],
  [0.04832368121320785, 0.05916912600465632],
  [0.02289678845842048, 0.06392438964782832],
];

function matrix(entry: (row: number, column: number) => number): Float64Array {
  return new Float64Array(STAGES * STAGES).map((_, k) => entry(Math.floor(k / STAGES), k % STAGES));
}

function product(a: Float64Array, b: Float64Array): Float64Array {
  return matrix((i, j) => NODES.reduce((sum, _, k) => sum + a[i * STAGES + k] * b[k * STAGES + j], 0));
}

const LEGENDRE_AT_NODES = NODES.map((x) => legendre(x, STAGES));
const WEIGHTS = quadratureWeights(NODES);

/** Legendre coefficients to values at the nodes, and back. */
export const FROM_LEGENDRE = matrix((node, k) => LEGENDRE_AT_NODES[node][k]);
export const TO_LEGENDRE = matrix((k, node) => WEIGHTS[node] * LEGENDRE_AT_NODES[node][k]);

const X = matrix((i, j) => {
  if (i === j) return i === 0 ? 0.5 : i === STAGES - 1 ? 1 / (4 * STAGES - 2) : 0;
  return Math.abs(i - j) === 1 ? (i - j) * coupling(Math.max(i, j)) : 0;
});
const A = product(FROM_LEGENDRE, product(X, TO_LEGENDRE));

/** a⁻¹·b. */
function divide(a: Float64Array, b: Float64Array): Float64Array {
  const lu = new LU(STAGES);
  lu.re.set(a);
  lu.factor();
  const transposed = matrix((i, j) => b[j * STAGES + i]);
  for (let column = 0; column < STAGES; column++) lu.solve(transposed, column * STAGES);
  return matrix((i, j) => transposed[j * STAGES + i]);
}

/** An eigenvector of X, from its three-term recurrence, as its real part and its negated imaginary part. */
function eigenvector([a, b]: readonly [number, number]): number[][] {
  const re = [1, (0.5 - a) / coupling(1)];
  const im = [0, -b / coupling(1)];
  for (let k = 1; k < STAGES - 1; k++) {
    re.push((coupling(k) * re[k - 1] - a * re[k] + b * im[k]) / coupling(k + 1));
    im.push((coupling(k) * im[k - 1] - a * im[k] - b * re[k]) / coupling(k + 1));
  }
  return b === 0 ? [re] : [re, im.map((part) => -part)];
}

const EIGENVECTORS = EIGENVALUES.flatMap(eigenvector);

/** Coordinates in which A, and so every power of it, is diagonal: one real, then four complex as (re, im). */
export const FROM_EIGEN = product(
  FROM_LEGENDRE,
  matrix((k, column) => EIGENVECTORS[column][k]),
);
const IDENTITY = matrix((i, j) => Number(i === j));
export const TO_EIGEN = divide(FROM_EIGEN, IDENTITY);

/** The weights that extend the polynomial through the stages back to the step's start. */
export const TO_START = new LagrangeBasis(NODES).evaluate(0);

/** Beyond this rate, A·(I + rate·A)⁻¹ is I/rate to rounding. */
const FASTEST = 1e17;
let resolvents: Float64Array[] | undefined;
let lastPower = { order: 1, power: A };

/**
 * A^order, the step's own part of the fractional integral. It is summed over the modes, Σ weight·A·(I + rate·A)⁻¹,
 * since the eigenvectors are too ill-conditioned to give it to rounding.
 */
export function integralMatrix(order: number): Float64Array {
  if (order === 1) return A;
  if (order === lastPower.order) return lastPower.power;
  const { rates, weights } = sumOfExponentials(order, 1, FASTEST);
  resolvents ??= Array.from(rates, (rate) =>
    divide(
      IDENTITY.map((entry, k) => entry + rate * A[k]),
      A,
    ),
  );
  const tail = new Ladder(1).fastTail(order, rates[rates.length - 1]);
  const power = IDENTITY.map((entry) => entry * tail);
  for (let mode = rates.length - 1; mode >= 0; mode--) {
    const resolvent = resolvents[mode];
    for (let k = 0; k < power.length; k++) power[k] += weights[mode] * resolvent[k];
  }
  lastPower = { order, power };
  return power;
}

/** Multiplies the nine entries x[from], x[from + stride], … by a matrix, into out[to], out[to + outStride], … */
export function transform(
  m: Float64Array,
  x: Float64Array,
  from: number,
  stride: number,
  out: Float64Array,
  to: number,
  outStride: number,
): void {
  const x0 = x[from];
  const x1 = x[from + stride];
  const x2 = x[from + 2 * stride];
  const x3 = x[from + 3 * stride];
  const x4 = x[from + 4 * stride];
  const x5 = x[from + 5 * stride];
  const x6 = x[from + 6 * stride];
  const x7 = x[from + 7 * stride];
  const x8 = x[from + 8 * stride];
  for (let k = 0, at = to; k < 81; k += 9, at += outStride) {
    const head = m[k] * x0 + m[k + 1] * x1 + m[k + 2] * x2 + m[k + 3] * x3;
    out[at] = head + (m[k + 4] * x4 + m[k + 5] * x5 + m[k + 6] * x6 + m[k + 7] * x7 + m[k + 8] * x8);
  }
}
