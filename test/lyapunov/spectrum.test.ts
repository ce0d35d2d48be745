import { describe, expect, test } from "vitest";
import { lyapunov, parseModel, toCsv } from "../../src/index.js";
import { plot } from "../../src/plot.js";
import { fracsolve } from "../support/cli.js";

const spectrum = (text, options) => lyapunov(parseModel(text), options);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

const TWO_RATES = "D^0.8 x = 2*x + y; D^0.8 y = 0.7*y; x(0) = 0; y(0) = 0; t = 0 .. 1000";
const RESTARTED = "D^0.8 x = x; D^0.8 y = -3*y; x(0) = 0; y(0) = 0; t = 0 .. 400";

describe("with the memory kept", () => {
  test.each(["wasm", "ts"])("growth rates are λ^(1/α), on %s", (backend) => {
    const { exponents, dimension, warnings } = spectrum(TWO_RATES, { backend });
    expect(exponents).toEqual(near([2 ** 1.25, 0.7 ** 1.25], 4));
    expect([dimension, warnings]).toEqual([null, []]);
  });

  test("under a measured input, the exponent of y' = b·y is the mean of b", () => {
    const t = Array.from({ length: 201 }, (_, k) => k);
    const inputs = { b: { t, values: t.map((k) => (k % 2 ? -0.1 : 0.5)) } };
    expect(spectrum("b = 0; y' = b*y; y(0) = 1; t = 0 .. 200", { inputs }).exponents).toEqual(near([0.2], 4));
  });

  test("Lorenz has Sprott's spectrum and dimension, and the exponents sum to the trace", () => {
    const { exponents, errors, dimension, settling } = spectrum(`
      x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z
      x(0) = 1; y(0) = 1; z(0) = 1; t = 0 .. 2000`);
    [0.9056, 0, -14.5723].forEach((value, k) => {
      expect(Math.abs(exponents[k] - value)).toBeLessThan(0.015);
      expect(errors[k]).toBeLessThan(0.01);
      expect(settling.exponents[k].at(-1)).toBe(exponents[k]);
    });
    expect(exponents[0] + exponents[1] + exponents[2]).toBeCloseTo(-41 / 3, 4);
    expect(dimension).toBeCloseTo(2.062, 2);
  });

  test.each([
    ["rates a thousand times apart", "x' = y - x; y' = -1000*y; x(0) = 1; y(0) = 1; t = 0 .. 20", {}, [-1, -1000], 4],
    ["an absolute tolerance", "x' = y - x; y' = -5*y; x(0) = 1; y(0) = 1; t = 0 .. 200", { atol: 1e-3 }, [-1, -5], 3],
    ["a second derivative", "x'' = 3*x' - 2*x; x(0) = 0; x'(0) = 0; t = 0 .. 400", { after: 20 }, [2, 1], 2],
    [
      "CF",
      "operator CF; D^0.8 x = y - 2*x; D^0.8 y = -y; x(0) = 1; y(0) = 1; t = 0 .. 200",
      {},
      [-0.8 / 1.2, -1.6 / 1.4],
      3,
    ],
    // The real parts of W₀(−1) and W₁(−1).
    ["a delay", "x' = -x(t - 1); x(0) = 0; t = 0 .. 400", { count: 4 }, [-0.31813, -0.31813, -2.06228, -2.06228], 2],
    [
      "Hénon's map",
      "x' = 0; y' = 0; x(0) = 0; y(0) = 0; t = 0 .. 5000; every 1: x = 1 - 1.4*x^2 + y, y = 0.3*x",
      {},
      [0.419, Math.log(0.3) - 0.419],
      1,
    ],
  ])("has the known rates with %s", (_, text, options, expected, digits) => {
    expect(spectrum(text, options).exponents).toEqual(near(expected, digits));
  });

  test("a cycle has the dimension 1, and a stable state 0", () => {
    expect(spectrum("x'' = (1 - x^2)*x' - x; x(0) = 1; x'(0) = 0; t = 0 .. 500").dimension).toBe(1);
    expect(spectrum("x' = -x; x(0) = 1; t = 0 .. 50").dimension).toBe(0);
  });

  test("decay gives a value just below 0, and says why", () => {
    const { exponents, warnings } = spectrum(RESTARTED);
    expect(exponents).toEqual([expect.closeTo(1, 4), expect.closeTo((-3 * 0.8) / 400, 3)]);
    expect(warnings).toEqual([expect.stringContaining("tends to 0")]);
  });
});

describe("with fixed steps", () => {
  // Grünwald's scheme is a map with memory, whose modes grow by 1/(1 − h·λ^(1/α)) in a step.
  test.each([
    ["wasm", "soe"],
    ["wasm", "direct"],
    ["ts", "soe"],
    ["ts", "direct"],
  ])("the exponents are those of the scheme's own map, on %s with %s", (backend, history) => {
    const { exponents } = spectrum(TWO_RATES, { method: "gl", h: 0.1, tEnd: 150, after: 30, backend, history });
    expect(exponents).toEqual(
      near(
        [2, 0.7].map((rate) => -Math.log(1 - 0.1 * rate ** 1.25) / 0.1),
        7,
      ),
    );
  });

  test.each(["hat", "trapezoid", "pece", "toufik-atangana"])(
    "%s rescales orders above 1, jumps and delays",
    (method) => {
      const options = { method, h: 0.01, tEnd: 60, after: 20 };
      const high = "D^1.5 x = 3*x + y; D^1.5 y = y; x(0) = 0; y(0) = 0; x'(0) = 0; y'(0) = 0; t = 0 .. 1";
      expect(spectrum(high, { ...options, count: 2 }).exponents).toEqual(near([3 ** (2 / 3), 1], 2));
      const jumps = "x' = 3*x + y; y' = exp(1)*y(t - 1); x(0) = 0; y(0) = 0; t = 0 .. 1; every 3: x = x/4";
      expect(spectrum(jumps, options).exponents).toEqual(near([3 - Math.log(4) / 3, 1], 1));
    },
  );
});

test("a transfer function starts from rest, and adds no initial value", () => {
  // The loop has the characteristic polynomial s² + s + 1.
  expect(spectrum("y = transfer(1/(s + 1), -x); x' = y; x(0) = 1; t = 0 .. 300").exponents).toEqual(near([-0.5], 2));
});

test("restarts give ln E_α(λ·H^α)/H, as the published codes do, with a warning", () => {
  const { status, stdout, stderr } = fracsolve(["lyapunov", "-", "--restart", "0.2", "--json"], { input: RESTARTED });
  expect(status).toBe(0);
  const stored = JSON.parse(stdout);
  expect(stored).toMatchObject({ format: "fracsolve-lyapunov", version: 1, restart: 0.2 });
  expect(stored.exponents).toEqual(near([1.5278783938739993, -4.018197128092067], 5));
  expect(stderr).toContain("depend on the interval of --restart");
  expect(plot(stored)).toContain("restarts at intervals of 0.2");
  expect(toCsv(stored)).toMatch(/^k,exponent,error\n1,1.5278/);
});

test.each([
  [TWO_RATES, { count: 3 }, "has 2 Lyapunov exponents"],
  ["y = transfer(1/(s + 1), 1); t = 0 .. 9", {}, "the model has none"],
  [TWO_RATES, { restart: 2000 }, "from 2 to"],
  [TWO_RATES, { method: "l1", h: 1 }, 'cannot rescale the memory of "l1"'],
  ["x' = -x(t - 1); x(0) = 1; t = 0 .. 9", { restart: 1 }, "restart cannot serve"],
  ["x' = -x(t - 1); x(0) = 1; t = 0 .. 9", { count: 1000 }, "past the limit"],
  ["x' = -x(t - 10); x(0) = 1; t = 0 .. 1", { count: 3 }, "too short"],
  ["x' = x; y' = y; x(0) = 1; y(0) = 1; t = 0 .. 5; at 2: y = x", {}, "wiped out in all but 1"],
])("refuses %s with %o", (text, options, message) => {
  expect(() => spectrum(text, options)).toThrow(message);
});
