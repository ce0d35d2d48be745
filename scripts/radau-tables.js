// The tables of the 9-stage Radau IIA method, computed once at build time. Its matrix is A = V·X·V⁻¹, where V holds
// the Legendre polynomials at the nodes and X is tridiagonal (Hairer and Wanner's W-transformation).
import { inverse, Matrix } from "ml-matrix";

/** The zeros of P₉(2x − 1) − P₈(2x − 1), rounded from 40 digits. */
const NODES = [
  0.01777991514736345, 0.09132360789979396, 0.21430847939563075, 0.37193216458327233, 0.5451866848034267,
  0.7131752428555694, 0.8556337429578544, 0.9553660447100302, 1,
];
/** The eigenvalues of X, rounded from 40 digits: the real one, then one of each conjugate pair. */
const EIGENVALUES = [
  [0.0863010024286891, 0],
  [0.0817424535521668, 0.024125834319474765],
  [0.0685924579148015, 0.044891987254798066],
  [0.04832368121320785, 0.05916912600465632],
  [0.02289678845842048, 0.06392438964782832],
];
const STAGES = NODES.length;

const tabulate = (entry) => new Matrix(NODES.map((_, i) => NODES.map((_, j) => entry(i, j))));
const coupling = (k) => 1 / (2 * Math.sqrt(4 * k * k - 1));

/** The orthonormal Legendre polynomials on [0, 1]. */
function legendre(x) {
  const plain = [1, 2 * x - 1];
  for (let k = 1; k + 1 < STAGES; k++) plain.push(((2 * k + 1) * plain[1] * plain[k] - k * plain[k - 1]) / (k + 1));
  return plain.map((value, k) => Math.sqrt(2 * k + 1) * value);
}

/** An eigenvector of X, from its three-term recurrence, as its real part and its negated imaginary part. */
function eigenvector([a, b]) {
  const re = [1, (0.5 - a) / coupling(1)];
  const im = [0, -b / coupling(1)];
  for (let k = 1; k < STAGES - 1; k++) {
    re.push((coupling(k) * re[k - 1] - a * re[k] + b * im[k]) / coupling(k + 1));
    im.push((coupling(k) * im[k - 1] - a * im[k] - b * re[k]) / coupling(k + 1));
  }
  return [re, im.map((part) => -part)];
}

const identity = Matrix.eye(STAGES);
const V = new Matrix(NODES.map(legendre));
const X = tabulate((i, j) => {
  if (i === j) return i === 0 ? 0.5 : i === STAGES - 1 ? 1 / (4 * STAGES - 2) : 0;
  return Math.abs(i - j) === 1 ? (i - j) * coupling(Math.max(i, j)) : 0;
});
const toLegendre = inverse(V);
const A = V.mmul(X).mmul(toLegendre);
const vectors = EIGENVALUES.map(eigenvector);
const fromEigen = V.mmul(
  new Matrix([...vectors.map(([re]) => re), ...vectors.slice(1).map(([, im]) => im)]).transpose(),
);

// log A = ∫ (A − I)·(A + λ)⁻¹·λ/(1 + λ) d(ln λ). The eigenvectors are too ill-conditioned to give it to rounding.
const logarithm = Matrix.zeros(STAGES, STAGES);
for (let u = 45; u > -45; u -= 0.25) {
  const rate = Math.exp(u);
  const resolvent = inverse(Matrix.mul(identity, rate).add(A));
  logarithm.add(
    Matrix.sub(A, identity)
      .mmul(resolvent)
      .mul((0.25 * rate) / (1 + rate)),
  );
}

/** Column by column, with `top` as a row above the matrix. */
const stored = (matrix, top = NODES.map(() => 0)) => NODES.flatMap((_, j) => [top[j], ...matrix.getColumn(j)]);

export const RADAU_TABLES = {
  NODES: [0, ...NODES],
  EIGENVALUES,
  FROM_LEGENDRE: stored(V),
  TO_LEGENDRE: stored(toLegendre, Matrix.rowVector(legendre(0)).mmul(toLegendre).getRow(0)),
  FROM_EIGEN: stored(fromEigen),
  TO_EIGEN: stored(inverse(fromEigen)),
  RADAU: stored(A),
  LOG_RADAU: stored(logarithm),
};
