import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { glWeights, hatMatrix, models, OptionError, parseModel, solve } from "../../src/index.js";
import { selectBackend } from "../../src/kernels/select.js";
import { Arena } from "../../src/kernels/wasm/instance.js";
import { gamma } from "../../src/numerics/gamma.js";
import { between, forAll } from "../support/properties.js";
import { gapBetween, reference, relativeError } from "../support/reference.js";

describe.each(["wasm", "ts"])("the %s back end", (backend) => {
  test("gives the binomial coefficients as Grünwald–Letnikov weights", () => {
    expect(relativeError(glWeights(0.5, 4, { backend }), [1, -1 / 2, -1 / 8, -1 / 16, -5 / 128])).toBeLessThan(1e-15);
    expect([...glWeights(2, 3, { backend })].map(Math.abs)).toEqual([1, 2, 1, 0]);
    expect([...glWeights(0.3, 0, { backend })]).toEqual([1]);
  });

  test("reproduces hat-weights.json to 1e-13", () => {
    for (const { alpha, lag, weights } of reference("hat-weights")) {
      const table = selectBackend(backend).backend.panelWeights(alpha, 3, Math.max(3, lag));
      expect(relativeError(table.slice(4 * lag, 4 * lag + 4), weights), `${alpha} at ${lag}`).toBeLessThan(1e-13);
    }
  });

  test.each([0.1, 0.993, 1, 2.7])("builds a hat matrix of order %d that integrates cubics exactly", (alpha) => {
    const [n, end] = [300, 2];
    const matrix = hatMatrix(alpha, n, end, { backend });
    const t = Array.from({ length: n + 1 }, (_, j) => (end * j) / n);
    for (const p of [0, 1, 2, 3]) {
      const integral = t.map((_, j) => t.reduce((sum, time, m) => sum + matrix[m * (n + 1) + j] * time ** p, 0));
      const exact = t.map((time) => (gamma(p + 1) / gamma(p + 1 + alpha)) * time ** (p + alpha));
      expect(relativeError(integral, exact)).toBeLessThan(1e-12);
    }
  });
});

test("the back ends agree to rounding at odd and tiny sizes", () => {
  const method = fc.constantFrom("gl", "nsfd", "nsfd-uncorrected", "hat", "pece", "trapezoid");
  const steps = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 300 }));
  const orders = fc.array(fc.oneof(between(0.05, 1), fc.constant(1)), { minLength: 1, maxLength: 5 });
  const property = (method, steps, history, orders) => {
    const lines = orders.map(
      (a, i) => `D^${a} y${i} = 0.3*y${(i + 1) % orders.length} - 0.2*y${i}^2; y${i}(0) = ${i + 1}`,
    );
    const model = parseModel(`${lines.join("\n")}\nt = 0 .. 1`);
    const [wasm, ts] = ["wasm", "ts"].map((backend) =>
      solve(model, { method, steps, history, backend, verify: false }),
    );
    expect([wasm.stats.backend, ts.stats.backend]).toEqual(["wasm", "ts"]);
    expect(gapBetween(wasm, ts)).toBeLessThan(1e-13);
  };
  forAll([method, steps, fc.constantFrom("direct", "soe"), orders], property, 300);
  forAll([between(0.01, 3), fc.integer({ min: 1, max: 30 })], (alpha, panels) => {
    const [wasm, ts] = ["wasm", "ts"].map((backend) => hatMatrix(alpha, 3 * panels, 5, { backend }));
    expect(Math.max(...wasm.map((entry, k) => Math.abs(entry - ts[k])))).toBeLessThan(1e-14 * Math.max(...ts));
  });
});

test("collocation gives the same answer on both back ends", () => {
  const [wasm, ts] = ["wasm", "ts"].map((backend) => solve(models.brusselator, { backend, rtol: 1e-11, samples: 50 }));
  expect(gapBetween(wasm, ts)).toBeLessThan(1e-10);
});

test("WASM memory is sized beforehand, and never grows", () => {
  const released = vi.spyOn(Arena.prototype, "release");
  const sizes = new Map();
  const allocate = vi.spyOn(Arena.prototype, "allocate").mockImplementation(function (count) {
    if (!sizes.has(this)) sizes.set(this, this.kernels.memory.buffer.byteLength);
    return this.kernels.allocate(count);
  });
  const lines = Array.from({ length: 400 }, (_, i) => `D^${0.3 + i / 1000} y${i} = -y${i}; y${i}(0) = 1`);
  const model = parseModel(`${lines.join("\n")}\nt = 0 .. 1`);
  for (const options of [{ rtol: 1e-3 }, { steps: 3000 }, { steps: 600, history: "direct" }]) solve(model, options);
  hatMatrix(0.5, 3000, 1);
  glWeights(0.5, 1e6);
  allocate.mockRestore();
  expect(released).toHaveBeenCalledTimes(sizes.size);
  for (const [arena, size] of sizes) expect(arena.kernels.memory.buffer.byteLength).toBe(size);
});

test("weights are copies, which later calls leave alone", () => {
  const weights = glWeights(0.5, 100);
  const copy = weights.slice();
  glWeights(0.9, 1e6);
  expect(weights).toEqual(copy);
  expect(weights.buffer.byteLength).toBe(8 * 101);
});

test.each([
  [() => hatMatrix(0.5, 10, 1), /multiple of 3.*12/],
  [() => hatMatrix(0, 3, 1), /alpha/],
  [() => hatMatrix(0.5, 30000, 1), /2\^27/],
  [() => hatMatrix(500, 300, 1e3), /overflow/],
  [() => glWeights(0.5, 1.5), /whole number/],
  [() => glWeights(0.5, 1e10), /2\^27/],
  [() => glWeights(0.5, 3, { backend: "gpu" }), /unknown backend/],
])("bad arguments are refused: %#", (call, message) => {
  expect(call).toThrow(OptionError);
  expect(call).toThrow(message);
});
