import { expect, it } from "vitest";
import { tsBackend } from "../../../src/kernels/ts/backend.js";
import { philox } from "../../../src/kernels/ts/random.js";
import { wasmBackend } from "../../../src/kernels/wasm/backend.js";
import { Increments } from "../../../src/methods/noise/increments.js";
import { gamma } from "../../../src/numerics/gamma.js";

const words = (text) => text.split(" ").map((word) => Number.parseInt(word, 16));
// The known answers of Random123, for philox4x32 with 10 rounds.
const KNOWN = [
  ["0 0 0 0", "0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"],
  ["ffffffff ffffffff ffffffff ffffffff", "ffffffff ffffffff", "408f276d 41c83b0e a20bc7c6 6d5451fd"],
  ["243f6a88 85a308d3 13198a2e 03707344", "a4093822 299f31d0", "d16cfe09 94fdcceb 5001e420 24126ea1"],
].map((row) => row.map(words));

function draw(backend, counter, key, count) {
  const out = new Float64Array(count);
  backend.normals(counter, key, out);
  return out;
}

it.each(KNOWN)("gives Philox's known words, and the same normal numbers on both back ends", (counter, key, known) => {
  expect(philox(counter, key)).toEqual(known);
  expect(draw(wasmBackend, counter, key, 200)).toEqual(draw(tsBackend, counter, key, 200));
});

it("draws normal numbers", () => {
  const z = draw(wasmBackend, [0, 0, 0, 1], [1, 0], 200_000);
  const moment = (power) => z.reduce((sum, value) => sum + value ** power, 0) / z.length;
  expect(Math.abs(moment(1))).toBeLessThan(0.01);
  expect(moment(2)).toBeCloseTo(1, 1.7);
  expect(moment(4)).toBeCloseTo(3, 0.8);
});

it.each([false, true])("gives a step's integrals their exact covariance (paired: %s)", (paired) => {
  const terms = [0.6, 0.8, 1, 1.7].map((order) => ({ state: 0, source: 0, order }));
  terms.push({ state: 0, source: 1, order: 0.6 });
  const [h, steps] = [0.1, 40_000];
  const increments = new Increments(wasmBackend, { seed: 2, path: 1, paired }, terms, h, steps);
  const sums = terms.map(() => terms.map(() => 0));
  for (let step = 0; step < steps; step++) {
    increments.next();
    const x = increments.integrals;
    for (let i = 0; i < x.length; i++) for (let j = 0; j < x.length; j++) sums[i][j] += (x[i] * x[j]) / steps;
  }
  const exact = ({ order: a }, { order: b }) => h ** (a + b - 1) / ((a + b - 1) * gamma(a) * gamma(b));
  for (const [i, p] of terms.entries()) {
    for (const [j, q] of terms.entries()) {
      const error = sums[i][j] - (p.source === q.source ? exact(p, q) : 0);
      expect(Math.abs(error) / Math.sqrt(exact(p, p) * exact(q, q))).toBeLessThan(0.025);
    }
  }
});
