import { expect, test } from "vitest";
import { eigenvalues, irreducibleBlocks, spectralRadius } from "../../src/numerics/eigenvalues.js";
import { seededRandom } from "../../src/numerics/random.js";

const spectrum = (rows) => eigenvalues(Float64Array.from(rows.flat()), rows.length);
const matrixOf = (size, entry) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));

test("a rotation about a skew axis, on which the usual shifts cycle", () => {
  const found = eigenvalues(Float64Array.of(0, -1, 0, 1, 0, 1, 0, -1, 0), 3).sort((a, b) => a[1] - b[1]);
  expect(found).toEqual([-1, 0, 1].map((side) => [expect.closeTo(0, 14), expect.closeTo(side * Math.SQRT2, 14)]));
});

test("a cycle of forty states in very different units has the roots of unity", () => {
  const unit = (i) => 10 ** ((7 * i) % 11);
  const found = spectrum(matrixOf(40, (i, j) => (j === (i + 1) % 40 ? unit(i) / unit(j) : 0)));
  const turns = found.map(([re, im]) => (Math.round((20 * Math.atan2(im, re)) / Math.PI) + 40) % 40);
  expect(new Set(turns).size).toBe(40);
  for (const value of found) expect(Math.hypot(...value)).toBeCloseTo(1, 12);
});

test("sums of powers are the traces, for sparse matrices of small whole numbers", () => {
  const random = seededRandom(1);
  let worst = 0;
  for (let trial = 0; trial < 4000; trial++) {
    const size = 2 + (trial % 6);
    const rows = matrixOf(size, () => [0, 0, 1, -1, 0, 2][Math.floor(random() * (4 + (trial % 5) / 2))]);
    const found = spectrum(rows);
    let power = rows;
    for (let k = 1; k <= size; k++) {
      const sum = found.reduce(
        (total, [re, im]) => total + Math.hypot(re, im) ** k * Math.cos(k * Math.atan2(im, re)),
        0,
      );
      const trace = power.reduce((total, row, i) => total + row[i], 0);
      worst = Math.max(worst, Math.abs(sum - trace) / size ** k);
      power = matrixOf(size, (i, j) => power[i].reduce((total, entry, m) => total + entry * rows[m][j], 0));
    }
  }
  expect(worst).toBeLessThan(1e-13);
}, 60_000);

test("blocks and the spectral radius of a reducible matrix", () => {
  const matrix = Float64Array.of(0, 0, 4, 5, 2, 0, 9, 0, 0);
  expect(irreducibleBlocks(matrix, 3)).toEqual([[0, 2], [1]]);
  expect(spectralRadius(matrix, 3)).toBeCloseTo(6, 14);
});
