import fc from "fast-check";
import { expect, test } from "vitest";
import { defineModel, mittagLeffler, models, parseModel, solve } from "../../src/index.js";
import { seededRandom } from "../../src/numerics/random.js";
import { planElimination } from "../../src/numerics/sparse/elimination.js";
import { SparseLU } from "../../src/numerics/sparse/lu.js";
import { HARD_PROBLEMS } from "../support/hard-problems.js";
import { forAll } from "../support/properties.js";
import { relativeError } from "../support/reference.js";

const range = (n) => Array.from({ length: n }, (_, i) => i);

test("sparse factors solve random complex systems", () => {
  const property = (size, density, seed) => {
    const random = seededRandom(seed);
    const places = range(size).flatMap((i) =>
      range(size).flatMap((j) => (i === j || random() < density ? [[i, j]] : [])),
    );
    const [rows, columns] = [0, 1].map((k) => Int32Array.from(places, (place) => place[k]));
    const plan = planElimination({ size, rows, columns });
    const lu = new SparseLU(plan, true);
    const exact = Float64Array.from(range(2 * size), random);
    const x = new Float64Array(2 * size);
    places.forEach(([i, j], k) => {
      const [re, im] = [random() + (i === j ? 2 * size : 0), random()];
      [lu.re[plan.positions[k]], lu.im[plan.positions[k]]] = [re, im];
      x[i] += re * exact[j] - im * exact[size + j];
      x[size + i] += re * exact[size + j] + im * exact[j];
    });
    expect(lu.factor()).toBe(true);
    lu.solveComplex(x, 0, size, 1);
    expect(Math.max(...x.map((value, k) => Math.abs(value - exact[k])))).toBeLessThan(1e-13);
  };
  forAll([fc.integer({ min: 1, max: 60 }), fc.constantFrom(0, 0.02, 0.1, 0.9), fc.nat(1e6)], property, 60);
});

test("an arrow matrix is ordered so that it does not fill in", () => {
  const places = range(500).flatMap((i) =>
    i === 0
      ? [[0, 0]]
      : [
          [i, i],
          [0, i],
          [i, 0],
        ],
  );
  const [rows, columns] = [0, 1].map((k) => Int32Array.from(places, (place) => place[k]));
  expect(planElimination({ size: 500, rows, columns }).columns.length).toBe(places.length);
});

/** Stiff heat flow along a rod, started in its slowest mode. */
function rod(n, extras) {
  const conductance = (n + 1) ** 2;
  const initial = range(n).map((i) => Math.sin((Math.PI * (i + 1)) / (n + 1)));
  const rate = 4 * conductance * Math.sin(Math.PI / (2 * n + 2)) ** 2;
  const pattern = range(n).map((i) => [i - 1, i, i + 1].filter((j) => j >= 0 && j < n));
  let calls = 0;
  const rhs = (_t, u, du) => {
    calls++;
    for (let i = 0; i < n; i++) du[i] = conductance * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < n ? u[i + 1] : 0));
  };
  const jacobian = (_t, _u, J) => J.set(pattern.flatMap((row, i) => row.map((j) => conductance * (i === j ? -2 : 1))));
  const definition = { states: range(n).map((i) => `u${i}`), orders: 0.8, initial, span: [0, 1], rhs };
  const model = defineModel({ ...definition, ...extras({ pattern, jacobian }) });
  return { model, exact: initial.map((value) => value * mittagLeffler(-rate, 0.8)), calls: () => calls };
}

test.each([
  [{}, 1e-7],
  [{ method: "gl", steps: 60 }, 3e-2],
  [{ method: "hat", steps: 90 }, 1e-2],
])("a pattern lets %j solve 5,000 stiff states", (options, tolerance) => {
  const { model, exact, calls } = rod(5000, ({ pattern }) => ({ pattern }));
  expect(relativeError(solve(model, { ...options, times: [1] }).at(1), exact)).toBeLessThan(tolerance);
  expect(calls()).toBeLessThan(5000);
});

test("with a pattern, a user's Jacobian holds its entries in their order", () => {
  const { model, exact } = rod(300, (parts) => parts);
  const solution = solve(model);
  expect(relativeError(solution.at(1), exact)).toBeLessThan(1e-7);
  expect(solution.warnings).toEqual([]);
});

test("a pattern that leaves out a state is refused", () => {
  const { model } = rod(30, ({ pattern }) => ({ pattern: pattern.with(7, [7, 8]) }));
  expect(() => solve(model)).toThrow(/u7 depends on a state that pattern\[7\] leaves out/);
});

test.each([[[[0], [2]]], [[[0], [1, 1]]], [[[0]]], [[[0], 1]]])("the pattern %j is refused", (pattern) => {
  const definition = { states: ["x", "y"], orders: 1, initial: [1, 1], span: [0, 1], rhs() {}, pattern };
  expect(() => defineModel(definition)).toThrow(/pattern.*expected/);
});

test("a dense model that would not fit is refused, with a way out", () => {
  expect(() => solve(rod(5000, () => ({})).model)).toThrow(/Give defineModel a pattern/);
  const mixing = parseModel(
    "m = sum(u); u[i]' = -m*u[i] for i in 1..5000; u[i](0) = 1 for i in 1..5000; t = 0 .. 1e-4",
  );
  const message = expect.stringMatching(/coupled too densely.*"pece"/);
  expect(() => solve(mixing)).toThrow(expect.objectContaining({ name: "OptionError", message }));
  expect(solve(mixing, { method: "pece", steps: 100 }).at(1e-4)[0]).toBeCloseTo(1 / 1.5, 4);
});

test("the two back ends take the same steps to the same numbers", () => {
  const hard = ["orders 0.05, 1 and 1.6 together", "200 stiffly coupled states", "weekends"];
  for (const model of [models["rsv-seirs"], ...hard.map((name) => parseModel(HARD_PROBLEMS[name].text))]) {
    const [wasm, ts] = ["wasm", "ts"].map((backend) => solve(model, { backend, rtol: 1e-6, samples: 9 }));
    expect(Math.abs(wasm.stats.steps - ts.stats.steps)).toBeLessThanOrEqual(1);
    for (const name of model.states) expect(relativeError(ts.get(name), wasm.get(name))).toBeLessThan(1e-8);
  }
});
