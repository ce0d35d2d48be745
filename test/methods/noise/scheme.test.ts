import { describe, expect, it } from "vitest";
import { compare, models, parseModel, solve } from "../../../src/index.js";

const paths = (model, count, options) =>
  Array.from({ length: count }, (_, k) => solve(model, { ...options, path: k + 1 }));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const variance = (values) => mean(values.map((value) => value ** 2)) - mean(values) ** 2;
const finals = (solutions, name = "y") => solutions.map((solution) => solution.get(name).at(-1));
const least = (solutions, name) => Math.min(...solutions.map((solution) => Math.min(...solution.get(name))));

describe("the scheme for noise", () => {
  it("lets the hidden states of a transfer function go below 0", () => {
    const model = parseModel("noise W; y = transfer(1/(s + 1), W'); t = 0 .. 2");
    const values = finals(paths(model, 600, { steps: 50 }));
    expect(Math.abs(mean(values))).toBeLessThan(0.09);
    expect(Math.abs(variance(values) - (1 - Math.exp(-4)) / 2)).toBeLessThan(0.09);
  });

  it.each([
    ["conformable; D^0.8", Math.exp(-(2 ** 0.8) / 0.8)],
    ["FFP(0.8); a = 1; D^a", Math.exp(-(2 ** 0.8))],
  ])("starts where the factor of operator %s is infinite", (head, exact) => {
    const model = parseModel(`noise W; s = 0; operator ${head} y = -y + s*W'; y(0) = 1; t = 0 .. 2`);
    expect(finals([solve(model, { steps: 500 })])[0]).toBeCloseTo(exact, 4);
  });

  it("has the strong order 1/2 on geometric Brownian motion", () => {
    const model = parseModel("noise W; dy = y*dt/2 + y*dW; exact = exp(W); y(0) = 1; t = 0 .. 1");
    const [coarse, fine] = [16, 256].map((steps) =>
      mean(paths(model, 400, { steps }).map((s) => Math.abs(Math.log(s.get("y").at(-1) / s.get("exact").at(-1))))),
    );
    expect(Math.abs(Math.log(coarse / fine) / Math.log(16) - 0.5)).toBeLessThan(0.08);
  });

  it.each(["", "operator ABC", "operator CF continuous", "every 2: y = y + 1"])(
    "gives the deterministic result where the noise is 0: %j",
    (line) => {
      const text = (noise) =>
        `${line}\nD^0.8 y = -y*x + 0.3*y(t - 1)${noise}; D^0.9 x = y - x/2; y(0) = 1; x(0) = 2; t = 0 .. 6`;
      const noisy = solve(parseModel(text(" + s*y*W'; s = 0; noise W")), { steps: 600 });
      const plain = solve(parseModel(text("")), { steps: 600, method: "trapezoid", verify: false });
      for (const [k, value] of plain.get("y").entries()) expect(noisy.get("y")[k]).toBeCloseTo(value, 7);
    },
  );

  it("gives one path for a seed and a number, on either back end and with either summation", () => {
    const run = (options) => solve(models["stochastic-sir"], { steps: 700, seed: 3, path: 2, ...options }).get("R");
    expect(run()).toEqual(run());
    expect(run({ backend: "ts", history: "direct" }).at(-1)).toBeCloseTo(run().at(-1), 4);
    for (const other of [{ seed: 4 }, { seed: 3 + 2 ** 32 }, { path: 3 }]) expect(run(other)).not.toEqual(run());
  });

  it("switches noise on at a time, and shares a source between equations", () => {
    const model = parseModel(`noise W, V; D^0.7 y = if(t > 1, 2, 0)*W'; D^0.7 x = -(t >= 1)*W'; z' = V'
      y(0) = 0; x(0) = 0; z(0) = 0; t = 0 .. 2`);
    const all = paths(model, 1000, { steps: 4 });
    expect([...all[0].get("y")].map((value) => value !== 0)).toEqual([false, false, false, true, true]);
    expect(finals(all)[0]).toBeCloseTo(-2 * finals(all, "x")[0], 12);
    // 4/(0.4·Γ(0.7)²)
    expect(variance(finals(all)) / 5.9349).toBeCloseTo(1, 0.6);
    expect(Math.abs(mean(finals(all).map((y, k) => y * finals([all[k]], "z")[0])))).toBeLessThan(0.35);
  });

  it("adds a plain Itô integral at any order", () => {
    const s = solve(parseModel("noise W; D^0.3 y = 2*integral(W', 1 - 0.3); x = 2*W; y(0) = 0; t = 0 .. 1"), {
      steps: 9,
    });
    expect(s.get("y").at(-1)).toBeCloseTo(s.get("x").at(-1), 12);
  });

  it("puts noise in the integral term of CF alone", () => {
    const s = solve(parseModel("noise W; operator CF; D^0.4 y = W'; x = 0.4*W; y(0) = 0; t = 0 .. 1"), { steps: 9 });
    expect(s.get("y").at(-1)).toBeCloseTo(s.get("x").at(-1), 9);
  });

  it("solves a stiff model on long steps", () => {
    const model = parseModel("noise W; y' = -1e8*(y - cos(t)) + W'; y(0) = 0; t = 0 .. 1");
    for (const y of finals(paths(model, 5, { steps: 50 }))) expect(y).toBeCloseTo(Math.cos(1), 3);
  });

  it("takes more steps by default where they matter, and ends them on events", () => {
    const steps = (text) => solve(parseModel(`noise W; y(0) = 1; ${text}`)).stats.steps;
    expect(steps("y' = -y + W'; t = 0 .. 1")).toBe(500);
    expect(steps("y' = -y + W'; t = 0 .. 365; at 30: y = 2") % 73).toBe(0);
    // The trapezoid rule lags by (ωh)²/12 a radian, which must be within 0.1 of the deviation, 0.07.
    expect(steps("y'' = -y + 0.01*W'; y'(0) = 0; t = 0 .. 100")).toBeGreaterThanOrEqual(2000);
  });

  it("refuses what does not apply", () => {
    const model = models["stochastic-sir"];
    expect(() => solve(model, { method: "collocation" })).toThrow(/cannot serve a model with noise.*"trapezoid"/);
    expect(() => solve(model, { rtol: 1e-3 })).toThrow(/rtol does not apply to a model with noise/);
    expect(() => solve(models.relaxation, { seed: 2 })).toThrow(/seed does not apply to a model without noise/);
    expect(() => compare(model)).toThrow(/compare cannot serve a model with noise/);
  });
});

describe("compartments", () => {
  it.each([
    "D^0.7 y = -y + 2*y*W'",
    "y' = 0.1 - y^1.5 + 2*sqrt(y)*W'",
    "D^0.8 y = 0.1 - y + 2*sqrt(y)*W'",
    "operator ABC; D^0.8 y = -y + 3*y*W'",
    "operator CF; D^0.8 y = 0.1 - y + 3*sqrt(y)*W'",
  ])("stay at or above 0 under %j", (equation) => {
    const all = paths(parseModel(`noise W; ${equation}; y(0) = 1; t = 0 .. 4`), 20, { steps: 20 });
    expect(least(all, "y")).toBe(0);
    expect(all.flatMap(({ warnings }) => warnings).join()).not.toContain("below 0");
  });

  it("keep the mean of a square-root process that often reaches 0", () => {
    const model = parseModel("noise W; y' = 0.5 - y + 1.5*sqrt(y)*W'; y(0) = 0.1; t = 0 .. 1");
    expect(Math.abs(mean(finals(paths(model, 1500, { steps: 50 }))) - (0.5 - 0.4 / Math.E))).toBeLessThan(0.04);
  });

  it("keep their total when one runs empty", () => {
    const all = paths(models["stochastic-sir"], 20, { steps: 100, params: { "I(0)": 1, alpha: 1 } });
    expect(least(all, "I")).toBe(0);
    for (const s of all) expect(s.get("S").at(-1) + s.get("I").at(-1) + s.get("R").at(-1)).toBeCloseTo(500, 6);
  });

  it("go below 0 where the equation lets them, with a warning", () => {
    const all = paths(parseModel("noise W; y' = -y + W'; y(0) = 0.5; t = 0 .. 1"), 20, { steps: 20 });
    expect(least(all, "y")).toBeLessThan(0);
    for (const s of all) expect(/lets y go below 0/.test(s.warnings.join())).toBe(least([s], "y") < 0);
  });

  it("are not mistaken for the states of an oscillator", () => {
    const all = paths(parseModel("noise W; x' = v; v' = -x + W'; x(0) = 0; v(0) = 0; t = 0 .. 10"), 10, { steps: 50 });
    for (const s of all) expect([s.warnings, s.get("x").lastIndexOf(0)]).toEqual([[], 0]);
  });
});
