import { expect, test } from "vitest";
import { models, parseModel, solve } from "../../src/index.js";
import { relativeError } from "../support/reference.js";
import { moved, slidersOf } from "./in-worker.js";

test("orders come first, then free parameters, then those that follow others, then initial values", () => {
  const text =
    "half = k/2; k = 3; a = 1.6; f = k*x\nD^(a/2) x = -f; D^1.5 y = -half*y\nx(0) = 1; y(0) = 1; y'(0) = 0; t = 0 .. 1";
  expect(slidersOf(text).map(({ label, min, max }) => [label, min, max])).toEqual([
    ["a", 0.1, 2],
    ["order of y", 0.05, 2],
    ["k", 0, 6],
    ["half", 0, 3],
    ["x(0)", 0, 2],
    ["y(0)", 0, 2],
    ["y'(0)", 0, 1],
  ]);
});

test("a slider rewrites its number and nothing else, however the statement is spelt", () => {
  const rest = "x(0) = 1; y(0) = 1; z(0) = 1; t = 0 .. 1";
  const text = `𝛽 ＝ (1 +\n 2)²  # k = 1\nk = −۲; x′ = k*x\ndy/dt = β*y; D^{1/2} z(t) = -z\n${rest}`;
  const values = { β: 1e-7, k: -0.5, "order of x": 0.9, "order of y": 0.8, "order of z": 0.7 };
  expect(moved(text, values)).toBe(
    `𝛽 ＝ 1e-7  # k = 1\nk = -0.5; D^0.9 x = k*x\nD^0.8 y = β*y; D^{0.7} z(t) = -z\n${rest}`,
  );
});

test.each([0, -0.03, 1e-9, 763, 5e12])("the slider for %d holds that value, in 100 to 2,000 steps", (value) => {
  const [, { min, max, step }] = slidersOf(`k = ${value}; x' = k; x(0) = 0; t = 0 .. 1`);
  expect(min <= value && value <= max).toBe(true);
  expect((max - min) / step).toBeGreaterThanOrEqual(100);
  expect((max - min) / step).toBeLessThanOrEqual(2000);
});

test("an order under for has one slider, and so has each entry of an array", () => {
  const text = "k = [1, 2]; w[i] = i for i in 1..2; du[i]/dt = -k[i]*u[i] for i in 1..2; u(0) = [1, 1]; t = 0 .. 1";
  expect(slidersOf(text).map(({ label }) => label)).toEqual(["order of u[i]", "k[1]", "k[2]", "u[1](0)", "u[2](0)"]);
  expect(moved(text, { "order of u[i]": 0.5, "k[2]": 3 })).toMatch(/^k = \[1, 3\];.*; D\^0.5 u\[i\] = -k/);
});

test("an initial value that many elements share has one slider, unless it depends on the index", () => {
  const text = "D^0.5 u[i] = 0 for i in 1..40; u[i](0) = 3 for i in 1..40; v[i]' = 0 for i in 1..2\n";
  const whole = `${text}v[i](0) = i for i in 1..2; t = 0 .. 1`;
  expect(slidersOf(whole).flatMap(({ kind, label }) => (kind === "initial" ? label : []))).toEqual(["u(0)"]);
  expect(parseModel(moved(whole, { "u(0)": 5 })).initial).toEqual([...Array(40).fill(5), 1, 2]);
});

test.each([
  ["y'' + D^1.5 y + y = 1", { "order of y": 1.2 }, "y'' + D^1.2 y + y = 1"],
  ["2*D^(3/2) y + D^{0.5} y = 1", { "order of y": 1.2, "order of y (2)": 0.4 }, "2*D^(1.2) y + D^{0.4} y = 1"],
  ["y'' = -f; f = D^0.5 y", { "order of y": 1.9, "order of y (2)": 0.4 }, "D^1.9 y = -f; f = D^0.4 y"],
  ["\\ddot{y} + D^{1.5} y = 1", { "order of y": 1.2 }, "\\ddot{y} + D^{1.2} y = 1"],
])("in %s, a slider moves one order and keeps the other terms", (equation, values, expected) => {
  const rest = "\ny(0) = 0; y'(0) = 0; t = 0 .. 1";
  expect(moved(equation + rest, values)).toBe(expected + rest);
});

test("a parameter in any derivative's order has an order's range", () => {
  for (const [name, max] of [
    ["bagley-torvik", 2],
    ["two-compartments", 1],
  ]) {
    expect(slidersOf(models[name].source).find(({ label }) => label === "alpha")).toMatchObject({ kind: "order", max });
  }
});

// A pattern takes seconds for each slider.
test.each(Object.keys(models).filter((name) => name !== "turing-pattern"))(
  "in %s, a slider does what an override does, and both its ends are valid",
  (name) => {
    const { source, params, span } = models[name];
    // `hat` cannot solve these.
    const steps = ["fractal-sir", "piecewise-sir", "variable-order"].includes(name) ? undefined : 30;
    const options = { steps, tEnd: span[1] / 100, verify: false };
    const sliders = slidersOf(source);
    expect(sliders.map(({ label }) => label)).toEqual(expect.arrayContaining(Object.keys(params)));
    for (const { label, kind, value, min, max } of sliders) {
      for (const end of [min, max]) parseModel(moved(source, { [label]: end }));
      if (kind === "exponent" || (kind === "initial" && !models[name].states.includes(label.split("(")[0]))) continue;
      const change = { [label]: label === "n" ? 9 : 0.9 * value };
      const actual = solve(parseModel(moved(source, change)), options).at(options.tEnd);
      expect(relativeError(actual, solve(models[name], { ...options, params: change }).at(options.tEnd))).toBeLessThan(
        1e-13,
      );
    }
  },
);
