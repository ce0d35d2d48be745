import { expect, test } from "vitest";
import { models, parseModel, solve } from "../../src/index.js";
import { METHOD_NAMES, METHODS } from "../../src/methods/table.js";
import { modelOf, reference, relativeError } from "../support/reference.js";

const caseOf = (file) => reference("solutions").find(({ model }) => model === file);

function errorAtEnd(entry, options) {
  const solution = solve(modelOf(entry), { ...options, params: entry.set, times: entry.times.slice(-1) });
  const errors = Object.entries(entry.values).map(([name, values]) =>
    relativeError(solution.get(name), values.slice(-1)),
  );
  return { error: Math.max(...errors), steps: solution.stats.steps };
}

const FIXED = METHOD_NAMES.filter((name) => !METHODS[name].adaptive && name !== "nsfd-uncorrected");
const CASES = [
  ["relaxation.fde", 0.6, 24_000],
  ["hiv-ecology.fde", 1, 300],
];

test.each(FIXED.flatMap((method) => CASES.map((entry) => [method, ...entry])))(
  "%s converges at its declared order on %s",
  (method, file, alpha, steps) => {
    const [coarse, fine] = [steps, 2 * steps].map((count) => errorAtEnd(caseOf(file), { method, steps: count }).error);
    expect(Math.abs(Math.log2(coarse / fine) - METHODS[method].order(alpha))).toBeLessThan(0.1);
  },
);

test("collocation's error falls with the steps at about its declared order", () => {
  const [coarse, fine] = [1e-5, 1e-11].map((rtol) => errorAtEnd(caseOf("brusselator.fde"), { rtol }));
  const order = Math.log(coarse.error / fine.error) / Math.log(fine.steps / coarse.steps);
  expect(order).toBeGreaterThan(METHODS.collocation.order(0.7) - 1.5);
});

test.each([
  ["gl", 1],
  ["pece", 2],
  ["trapezoid", 2],
  ["hat", 4],
])("%s converges for an order above 1", (method, order) => {
  const [coarse, fine] = [600, 1200].map((steps) => errorAtEnd(caseOf("oscillator.fde"), { method, steps }).error);
  expect(Math.log2(coarse / fine)).toBeGreaterThan(Math.min(order, 2) - 0.15);
  expect(fine).toBeLessThan(10 * (20 / 1200) ** Math.min(order, 2.5));
});

test("hat reproduces table 1 of Nemati (2023) to every printed digit", () => {
  const exact = [(t) => Math.exp(t) * Math.sin(t), (t) => Math.exp(t) * Math.cos(t)];
  const row = (state) =>
    [3, 6, 12, 24, 48, 96, 192].map((steps) => {
      const solution = solve(models.spiral, { method: "hat", steps });
      const points = 200 * steps;
      let sum = 0;
      for (let k = 0.5; k < points; k++) sum += (solution.at(k / points)[state] - exact[state](k / points)) ** 2;
      return Math.sqrt(sum / points).toExponential(2);
    });
  expect(row(0)).toEqual(["1.91e-3", "1.32e-4", "8.46e-6", "5.32e-7", "3.33e-8", "2.08e-9", "1.30e-10"]);
  expect(row(1)).toEqual(["1.67e-3", "1.10e-4", "7.02e-6", "4.41e-7", "2.76e-8", "1.72e-9", "1.08e-10"]);
});

test("gl is the scheme h^−α Σ w_k (y_{n−k} − y₀) = f(y_n), stepped by hand", () => {
  // With α = 1/2, h = 1 and f = −y: 2·y₁ = 1, 2·y₂ = 1 + (y₁ − 1)/2, 2·y₃ = 1 + (y₂ − 1)/2 + (y₁ − 1)/8.
  const y = solve(parseModel("D^0.5 y = -y; y(0) = 1; t = 0 .. 3"), { method: "gl", steps: 3 }).get("y");
  expect(relativeError(y, [1, 1 / 2, 3 / 8, 5 / 16])).toBeLessThan(1e-15);
});
