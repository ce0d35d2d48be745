import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseModel, sweep } from "../../src/index.js";
import { CurveSummary } from "../../src/sweep/measure/summary.js";

/** The reports of one run. */
function reportsOf(text, report, options = {}) {
  const result = sweep(parseModel(`unused = 0; ${text}`), { vary: { unused: [0] }, report, ...options });
  expect([...result.status, ...result.warnings]).toEqual(["ok"]);
  return report.map((name) => result.get(name)[0]);
}

function expectNear(actual, expected, tolerance) {
  for (const [k, value] of expected.entries()) {
    expect(Math.abs(actual[k] - value), `entry ${k}`).toBeLessThanOrEqual(tolerance * (Math.abs(value) || 1));
  }
}

describe("the peak finder", () => {
  test("bounds every value of a polynomial, and attains its bounds", () => {
    const nodes = Array.from({ length: 10 }, (_, j) => (1 - Math.cos((Math.PI * j) / 9)) / 2);
    const roots = fc.array(fc.integer({ min: -200, max: 1200 }), { maxLength: 9 });
    const property = fc.property(roots, (list) => {
      const p = (x) => list.reduce((product, root) => product * (x - root / 1000), 1);
      const summary = new CurveSummary(nodes);
      summary.values.set(nodes.map(p));
      summary.add(0, 1);
      const dense = Array.from({ length: 2001 }, (_, k) => p(k / 2000));
      const slack = 1e-13 * Math.max(...dense.map(Math.abs));
      expect(summary.max).toBeGreaterThanOrEqual(Math.max(...dense) - slack);
      expect(summary.min).toBeLessThanOrEqual(Math.min(...dense) + slack);
      expect(Math.abs(p(summary.argmax) - summary.max)).toBeLessThanOrEqual(slack);
      expect(Math.abs(p(summary.argmin) - summary.min)).toBeLessThanOrEqual(slack);
    });
    fc.assert(property, { seed: 7, numRuns: 300 });
  });

  // y = t·exp(−t)
  const HUMP = "y' = exp(-t) - y; y(0) = 0; t = 0 .. 10";
  const ALL = ["max(y)", "argmax(y)", "min(y)", "argmin(y)", "integral(y)", "final(y)"];
  const HUMP_VALUES = [1 / Math.E, 1, 0, 0, 1 - 11 * Math.exp(-10), 10 * Math.exp(-10)];

  test.each([
    [{}, 1e-7],
    [{ rtol: 1e-12 }, 1e-11],
    [{ steps: 3003 }, 1e-7],
    [{ steps: 3003, method: "trapezoid" }, 2e-3],
  ])("is as accurate as the solver with %o", (options, tolerance) => {
    expectNear(reportsOf(HUMP, ALL, options), HUMP_VALUES, tolerance);
  });

  test("finds the peak of an epidemic, I = N − ρ + ρ·ln(ρ/S₀)", () => {
    const model = parseModel("b = 1; S' = -b*S*I; I' = b*S*I - I; S(0) = 0.999; I(0) = 0.001; t = 0 .. 100");
    const result = sweep(model, { vary: { b: { from: 1.5, to: 30, count: 20 } }, report: "max(I)" });
    const peaks = result.get("b").map((b) => 1 - (1 + Math.log(0.999 * b)) / b);
    expectNear(result.get("max(I)"), peaks, 1e-8);
  });

  // The expected values are sums of the Mittag-Leffler series in 30 digits, by mpmath.
  test("matches Mittag-Leffler functions", () => {
    const swing = reportsOf("D^1.5 y = -y; y(0) = 1; y'(0) = 0; t = 0 .. 10", ["min(y)", "argmin(y)", "integral(y)"]);
    expectNear(swing, [-0.3001953951674019, 2.953352121121807, 0.18672750848005393], 1e-7);
    const decay = reportsOf("D^0.5 y = -y; y(0) = 1; t = 0 .. 4", ALL);
    expectNear(decay, [1, 0, 0.25539567631050575, 4, 1.512154010501531, 0.25539567631050575], 1e-8);
  });

  test("gives the first time of a plateau", () => {
    expect(reportsOf("y' = 0; y(1) = 3; t = 1 .. 5", ALL)).toEqual([3, 1, 3, 1, 12, 3]);
  });
});

describe("a derived quantity that the solver's steps do not resolve", () => {
  const REPORTS = ["max(q)", "argmax(q)", "integral(q)"];
  const rate = 0.01;
  const crest = Math.atan(200 / rate) / 200;
  const swings = (200 - Math.exp(-10 * rate) * (rate * Math.sin(2000) + 200 * Math.cos(2000))) / (rate ** 2 + 200 ** 2);

  test.each([
    ["a narrow bell", "exp(-1e4*(y - pi)^2)", [1, Math.PI, Math.sqrt(Math.PI) / 100]],
    ["a kink", "1 - abs(y - pi)", [1, Math.PI, 10 - (Math.PI ** 2 + (10 - Math.PI) ** 2) / 2]],
    ["a jump", "if(y < pi, y, 0)", [Math.PI, Math.PI, Math.PI ** 2 / 2]],
    ["a pulse in time", "if(t > 3 and t < 3.001, y, 0)", [3.001, 3.001, 0.0030005]],
    ["a pulse in a state", "if(y > 3 and y < 3.001, y, 0)", [3.001, 3.001, 0.0030005]],
    ["a window about a value", "if(abs(y - 3) < 1e-4, y, 0)", [3.0001, 3.0001, 0.0006]],
    ["a needle in time", "exp(-1e10*(t - pi)^2)", [1, Math.PI, Math.sqrt(Math.PI) / 1e5]],
    ["a needle in a state", "exp(-((y - pi)/1e-5)^2)", [1, Math.PI, Math.sqrt(Math.PI) / 1e5]],
    ["a root", "sqrt(t)", [Math.sqrt(10), 10, (2 / 3) * 10 ** 1.5]],
    ["fast swings", `exp(-${rate}*t)*sin(200*y)`, [Math.exp(-rate * crest) * Math.sin(200 * crest), crest, swings]],
  ])("is followed through %s", (_, formula, expected) => {
    const text = `y' = 1; y(0) = 0; t = 0 .. 10; q = ${formula}`;
    expectNear(reportsOf(text, REPORTS), expected, 1e-8);
    expectNear(reportsOf(text, REPORTS, { steps: 30 }), expected, 1e-8);
  });

  test("may be nothing but rounding", () => {
    const text = "D^0.9 S = -S*I; D^0.9 I = S*I; S(0) = 0.9; I(0) = 0.1; t = 0 .. 9; q = S + I - 1";
    expectNear(reportsOf(text, ["max(q)", "min(q)", "integral(q)"]), [0, 0, 0], 1e-12);
  });

  test("fails its run where it cannot be followed, or has no value", () => {
    const model = parseModel("k = 1; y' = 1; y(0) = 0; t = 0 .. 1; q = sin(k*t); r = log(k - y)");
    expect(sweep(model, { vary: { k: [1e8] }, report: "max(q)" }).status[0]).toMatch(/^failed: q changes too fast/);
    const { rows } = sweep(model, { vary: { k: [0.5, 2] }, report: "max(r)" });
    expect(rows).toEqual([
      [0.5, null, expect.stringMatching(/^failed: r is (NaN|-Infinity) at t = 0.[5-9]/)],
      [2, expect.closeTo(Math.LN2, 12), "ok"],
    ]);
  });
});

test("r0 is b·S₀/g, at the disease-free S₀ = 20", () => {
  const model = parseModel(
    "b = 1; g = 0.5; S' = 2 - b*S*I - 0.1*S; I' = b*S*I - g*I; S(0) = 1; I(0) = 1; t = 0 .. 1; infected I",
  );
  const result = sweep(model, { vary: { b: [0.01, 0.1], g: [0.5, 2] }, report: "R0" });
  expectNear(result.get("r0"), [0.4, 0.1, 4, 1], 1e-12);
});
