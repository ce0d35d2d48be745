import { describe, expect, test } from "vitest";
import { sumOfExponentials } from "../../src/history/exponentials.js";
import { defineModel, models, parseModel, solve, solveChunks } from "../../src/index.js";
import { gamma } from "../../src/numerics/gamma.js";
import { reference, relativeError } from "../support/reference.js";

const ORDERS = [0.05, 0.3, 0.5, 0.8, 0.993, 0.9999, 1];

test.each([1e-4, 0.05, 0.5, 0.993, 1 - 1e-9])("the modes of order %d match the kernel over nine decades", (order) => {
  const { rates, weights } = sumOfExponentials(order, 1e9, 40);
  const times = Array.from({ length: 901 }, (_, k) => 10 ** (k / 100));
  const sums = times.map((t) => rates.reduce((sum, rate, m) => sum + weights[m] * Math.exp(-rate * t), 0));
  expect(
    relativeError(
      sums,
      times.map((t) => t ** (order - 1) / gamma(order)),
    ),
  ).toBeLessThan(2e-13);
});

describe.each(["gl", "nsfd", "nsfd-uncorrected", "hat", "pece", "trapezoid"])("%s", (method) => {
  const cases = [...ORDERS.map((alpha) => ({ alpha })), { alpha1: 0.9, alpha2: 0.2, alpha3: 1, alpha4: 0.9999 }];
  test.each(cases)("soe is within 1e-10 of direct at every step, for %j", (params) => {
    const options = { method, params, steps: 6000, tEnd: 50 };
    const direct = solve(models["hiv-endemic"], { ...options, history: "direct", verify: false });
    for (const backend of ["wasm", "ts"]) {
      const soe = solve(models["hiv-endemic"], { ...options, history: "soe", backend, verify: false });
      for (const name of soe.states) expect(relativeError(soe.get(name), direct.get(name))).toBeLessThan(1e-10);
    }
  });
});

describe.each(["gl", "hat", "pece", "trapezoid"])("%s above order 1", (method) => {
  test.each([1.0001, 1.5, 1.9999, 2, 2.5, 3, 4.3, 7.9])("soe gives the numbers of direct at order %d", (order) => {
    const slopes = Array.from({ length: Math.ceil(order) - 1 }, (_, k) => `y${"'".repeat(k + 1)}(0) = ${k % 2}`);
    const model = parseModel(`D^${order} y = cos(t) - y; y(0) = 2; ${slopes.join("; ")}; t = 0 .. 12`);
    const direct = solve(model, { method, steps: 6000, history: "direct" }).get("y");
    const peak = Math.max(...direct.map(Math.abs));
    for (const backend of ["wasm", "ts"]) {
      const soe = solve(model, { method, steps: 6000, history: "soe", backend }).get("y");
      expect(Math.max(...soe.map((value, k) => Math.abs(value - direct[k])))).toBeLessThan(1e-10 * peak);
    }
  });
});

test("rounding does not pile up over 10^7 trapezoid steps", () => {
  const { times, values } = reference("solutions").find(({ model }) => model === "relaxation.fde");
  const solution = solve(models.relaxation, { method: "trapezoid", steps: 1e7, times });
  expect(solution.stats).toMatchObject({ history: "soe", steps: 1e7 });
  expect(relativeError(solution.get("y").slice(1), values.y.slice(1))).toBeLessThan(1e-9);
});

test("auto chooses for each order, and order 1 needs no history", () => {
  const historyOf = (orders, steps) => {
    const rhs = (_t, y, dy) => dy.set(y);
    const model = defineModel({ states: ["x", "y"], orders, initial: [1, Array(9).fill(1)], span: [0, 1], rhs });
    return solve(model, { steps }).stats.history;
  };
  expect(historyOf([0.5, 1], 30)).toBe("direct");
  expect(historyOf([0.5, 1], 3000)).toBe("soe");
  expect(historyOf([1, 1], 3000)).toBe("none");
  expect(historyOf([0.5, 1.5], 3000)).toBe("soe");
  expect(historyOf([0.5, 8.5], 3000)).toBe("mixed");
});

test.each(["gl", "nsfd", "hat", "trapezoid"])("%s keeps its relative accuracy in a deep decay at order 1", (method) => {
  const end = solve(parseModel("y' = -y; y(0) = 1; t = 0 .. 200"), { method, steps: 600_000, times: [200] }).get("y");
  expect(relativeError(end, [Math.exp(-200)])).toBeLessThan(0.05);
});

test("a long run with direct history says so before it starts", () => {
  const warnings = [];
  const onWarning = (text) => warnings.push(text);
  const chunks = solveChunks(models.oscillator, { steps: 900_000, history: "direct", onWarning });
  expect(chunks.next().value.t.at(-1)).toBeLessThan(0.1);
  expect(warnings).toEqual([expect.stringMatching(/square of the steps.*will be long.*"soe"/)]);
  chunks.return();
});
