import { expect, test } from "vitest";
import { fit, parseModel } from "../../src/index.js";
import { fitFigure } from "../../src/results/figures/fit.js";
import { fitJson } from "../../src/results/reports/fit.js";

const ROWS = 30_000;
const t = Float64Array.from({ length: ROWS }, (_, k) => (k + 1) / ROWS);
/** The fractional parts of multiples of the golden ratio are spread evenly. */
const noise = (k) => ((k * 0.6180339887498949) % 1) - 0.5;
const sum = (term) => t.reduce((total, time, k) => total + term(time, k), 0);

test("a fit that starts on a subset gives the regression of all rows, as JSON in pieces and as a thinned figure", () => {
  const y = t.map((time, k) => 2 * time + noise(k * k));
  const model = parseModel("a = 1; y' = a; y(0) = 0; t = 0 .. 1");
  const result = fit(model, { t, columns: { y } }, { free: { a: true }, observe: { y: "y" } });
  const { params, observations, series } = result;
  const squares = sum((time) => time ** 2);
  const slope = sum((time, k) => time * y[k]) / squares;
  const variance = sum((time, k) => (y[k] - slope * time) ** 2) / (ROWS - 1);
  expect(params.a.value).toBeCloseTo(slope, 7);
  expect(params.a.stderr).toBeCloseTo(Math.sqrt(variance / squares), 8);
  expect([observations, series[0].residuals.length]).toEqual([ROWS, ROWS]);

  const plain = (_, value) => (value instanceof Float64Array ? [...value] : value);
  const pieces = [...fitJson(result)];
  expect(pieces.length).toBeGreaterThan(10);
  expect(pieces.join("") === `${JSON.stringify({ format: "fracsolve-fit", version: 1, ...result }, plain)}\n`).toBe(
    true,
  );
  const dots = fitFigure(result).panels[0].series[0];
  expect(dots.y.length).toBeLessThan(ROWS);
  expect(Math.max(...dots.y)).toBeCloseTo(Math.max(...y), 1);
});

test("a parameter that only one row tells is still searched for", () => {
  const row = 5001;
  // Only the last of the maxima of this function is high enough.
  const spike = (b) => b / 10 + Math.sin(3 * b);
  const model = parseModel(
    `b = 0.5; x' = 1; x(0) = 0; t = 0 .. 1; y = x + (abs(t - ${t[row]}) < 1e-6)*(b/10 + sin(3*b))`,
  );
  const y = t.map((time, k) => time + (k === row ? spike(8.9) : 0.1 * noise(k)));
  const options = { free: { b: [0.1, 9.5] }, observe: { y: "y" }, intervals: "wald" };
  const { series } = fit(model, { t, columns: { y } }, options);
  expect(Math.abs(series[0].residuals[row])).toBeLessThan(1e-3);
});
