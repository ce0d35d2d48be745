import fc from "fast-check";
import { expect, test } from "vitest";
import { LU } from "../../src/numerics/lu.js";
import { forAll } from "../support/properties.js";

const entries = (length) =>
  fc.array(fc.oneof(fc.constant(0), fc.integer({ min: -9, max: 9 })), { minLength: length, maxLength: length });

test("LU recovers x from A·x, for sparse real and complex matrices that need pivoting", () => {
  const n = 6;
  forAll([entries(n * n), entries(n * n), entries(2 * n), fc.boolean()], (re, im, x, complex) => {
    // A heavy shifted diagonal makes the matrix regular, and puts each pivot in another row.
    for (let i = 0; i < n; i++) re[i * n + ((i + 2) % n)] += 200;
    if (!complex) im.fill(0);
    const b = new Float64Array(2 * n);
    re.forEach((a, k) => {
      const [i, j] = [Math.floor(k / n), k % n];
      b[i] += a * x[j] - im[k] * x[n + j];
      b[n + i] += a * x[n + j] + im[k] * x[j];
    });
    const lu = new LU(n, complex);
    lu.re.set(re);
    if (complex) lu.im.set(im);
    expect(lu.factor()).toBe(true);
    if (complex) lu.solveComplex(b);
    else for (const at of [0, n]) lu.solve(b, at);
    for (let k = 0; k < 2 * n; k++) expect(b[k]).toBeCloseTo(x[k], 12);
  });
});

test("LU reports a singular matrix", () => {
  const lu = new LU(2);
  lu.re.set([1, 2, 2, 4]);
  expect(lu.factor()).toBe(false);
});
