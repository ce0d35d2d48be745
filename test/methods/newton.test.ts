import { describe, expect, test } from "vitest";
import { defineModel, mittagLeffler, parseModel, solve } from "../../src/index.js";
import { gapBetween, relativeError } from "../support/reference.js";

describe.each(["gl", "trapezoid", "hat"])("Newton's method in %s", (method) => {
  const endOf = (text, steps = 3000) => solve(parseModel(text), { method, steps }).get("y").slice(-1);

  test.each([
    ["D^0.5 y = 2*t^1.5/Gamma(2.5) + t - sqrt(y); y(0) = 0; t = 0 .. 2", 4],
    ["D^0.5 y = (1/Gamma(1.5) - 0.5)*sqrt(t) + 0.5*sqrt(y); y(0) = 0; t = 0 .. 2", 2],
    ["y' = 1 + sqrt(y) - sqrt(t); y(0) = 0; t = 0 .. 2", 2],
    ["y' = 1 - 100*sqrt(y); y(0) = 0; t = 0 .. 2", 1e-4],
  ])("copes with an infinite Jacobian at the start: %s", (text, exact) => {
    expect(relativeError(endOf(text), [exact])).toBeLessThan(5e-3);
  });

  test("finds the positive root of a stiff nonlinear step", () => {
    expect(relativeError(endOf("D^0.7 y = 1e6*(4 - y^2); y(0) = 1.9; t = 0 .. 10", 30), [2])).toBeLessThan(1e-3);
  });

  test("does not trust a matrix from before stiffness was switched off", () => {
    const text = "y' = if(t <= 1, -1e12*(y - 1), 0.01); y(0) = 1; t = 0 .. 2";
    expect(relativeError(endOf(text), [1.01])).toBeLessThan(1e-5);
  });

  test.each([
    ["D^0.5 y = 2*sqrt(t/pi) + 1 - tanh(1e20*y); y(0) = 0; t = 0 .. 2", 2],
    ["D^0.5 y = 1 + Gamma(1.5) - y/(1e-20 + y); y(0) = 0; t = 0 .. 4", 2],
  ])("is not misled by a slope that is steep only at zero: %s", (text, exact) => {
    expect(relativeError(endOf(text), [exact])).toBeLessThan(5e-3);
  });

  test("copes with a stiffness beyond rounding", () => {
    expect(relativeError(endOf("y' = -1e20*(y - cos(t)); y(0) = 1; t = 0 .. 1"), [Math.cos(1)])).toBeLessThan(1e-12);
  });

  test("accepts a state that is only rounding noise", () => {
    const text = "x' = -x; D^0.8 y = sin(x)^2 + cos(x)^2 - 1; x(0) = 1; y(0) = 0; t = 0 .. 1";
    expect(Math.abs(endOf(text, 300)[0])).toBeLessThan(1e-15);
  });

  test("reuses its factorisation, and gives the same answer with any kind of Jacobian", () => {
    const definition = {
      states: ["x", "y"],
      orders: [0.8, 0.7],
      initial: [1.2, 2.8],
      span: [0, 20],
      rhs(_t, [x, y], dy) {
        dy.set([1 - 4 * x + x * x * y, 3 * x - x * x * y]);
      },
    };
    const jacobian = (_t, [x, y], J) => J.set([2 * x * y - 4, x * x, 3 - 2 * x * y, -x * x]);
    const parsed = parseModel("D^0.8 x = 1 - 4*x + x^2*y; D^0.7 y = 3*x - x^2*y; x(0) = 1.2; y(0) = 2.8; t = 0 .. 20");
    const [exact, ...others] = [parsed, defineModel(definition), defineModel({ ...definition, jacobian })].map(
      (model) => solve(model, { method, steps: 9000 }),
    );
    expect(exact.stats.factorizations).toBeLessThan(9000 / 20);
    for (const other of others) expect(gapBetween(other, exact)).toBeLessThan(1e-11);
  });

  test("takes long steps through Robertson's reactions, and conserves their mass", () => {
    const model = parseModel(`D^0.7 x = -0.04*x + 1e4*y*z; D^0.7 y = 0.04*x - 1e4*y*z - 3e7*y^2; D^0.7 z = 3e7*y^2
      x(0) = 1; y(0) = 0; z(0) = 0; t = 0 .. 100`);
    const [x, y, z] = solve(model, { method, steps: 300 }).at(100);
    expect(x + y + z).toBeCloseTo(1, 11);
    expect(
      relativeError(
        [x, z],
        solve(model)
          .at(100)
          .filter((_, i) => i !== 1),
      ),
    ).toBeLessThan(0.01);
  });

  test("solves 300 states", () => {
    const lines = Array.from({ length: 300 }, (_, i) => `D^0.8 y${i} = y${(i + 1) % 300} - 2*y${i}; y${i}(0) = 1`);
    const solution = solve(parseModel(`${lines.join("\n")}\nt = 0 .. 1`), { method, steps: 300 });
    expect(relativeError(solution.get("y299").slice(-1), [mittagLeffler(-1, 0.8)])).toBeLessThan(5e-3);
  });
});

test("a Newton matrix that is singular at the start is no obstacle", () => {
  // y₁ = y₀ + f(y₁) with f = y − y³ + 8 and y₀ = 0 is y₁³ = 8, whose derivative vanishes at y₀.
  const solution = solve(parseModel("y' = y - y^3 + 8; y(0) = 0; t = 0 .. 1"), { method: "gl", steps: 1 });
  expect(solution.get("y")[1]).toBeCloseTo(2, 13);
});

test("gl revives a state that died out under a square root", () => {
  const model = parseModel("y' = if(t > 0.1, 1, 0) - 30*y^0.5; y(0) = 1; t = 0 .. 2");
  expect(solve(model, { method: "gl", steps: 3000 }).at(0.2)[0]).toBeCloseTo(1 / 900, 8);
});
