import { describe, expect, test } from "vitest";
import { mittagLeffler, parseModel, solve, solveChunks, sweep } from "../../../src/index.js";
import { solvedFigure } from "../../../src/results/figures/solution.js";
import { solved } from "../../playground/in-worker.js";

const { exp, sqrt, PI, min, max } = Math;
const erfc = (z) => (z > 6 ? 0 : exp(-z * z) * mittagLeffler(-z, 0.5));
/** Stokes's plate, a time t after it starts. Up to t = 1, the far end is not felt near the plate. */
const stokes = (x, t) => (t > 0 ? erfc(x / (2 * sqrt(t))) : 0);
const plate = (wall, equation = "u' = k*u_xx") =>
  parseModel(`k = 1; space x in 0 .. 8; ${equation}; u(0, t) = ${wall}; u(8, t) = 0; u(x, 0) = 0; t = 0 .. 1
    v = u(0.01, t); drag = -u_x(0, t)`);
const worst = (times, values, exact) => max(...Array.from(times, (t, k) => Math.abs(values[k] - exact(t))));

const CHANGES = [
  ["at the start", 0, "1"],
  ["where a condition switches", 0.3, "if(t < 0.3, 0, 1)"],
  ["at an event on a state", 0.3, "w; w' = 0; w(0) = 0; c' = 1; c(0) = 0; when c > 0.3: w = 1"],
];

describe.each(CHANGES)("after a sudden change %s", (_, change, wall) => {
  const model = plate(wall);
  const exact = (t, x = 0.01) => stokes(x, t - change - 1e-12);

  test("a figure is right, though one late time is listed", () => {
    const [, map, { series }] = solvedFigure(solve(model, { times: [1] }), { columns: ["u", "v"] }).panels;
    const width = map.x.values.length;
    const nearWall = map.y.values.map((_, row) => map.values[row * width + 1]);
    expect(worst(map.y.values, nearWall, (t) => exact(t, map.x.values[1]))).toBeLessThan(1e-6);
    const drawn = [...series[0].x.keys()].filter((k) => !Number.isNaN(series[0].y[k]));
    const [x, y] = [series[0].x, series[0].y].map((all) => drawn.map((k) => all[k]));
    expect(worst(x, y, exact)).toBeLessThan(1e-6);
    expect(x.find((t) => t > change + 1e-9)).toBeLessThan(change + 0.01);
  });

  test("the playground's readout is right in a close zoom", () => {
    const [{ t, rows, names }] = solved({ model: model.source, view: "v", zoom: [change, change + 0.01] }).readings;
    expect([names, t.length]).toEqual([["v"], 1001]);
    expect(worst(t, rows.flat(), exact)).toBeLessThan(1e-6);
  });

  test("reports over all times are right", () => {
    const report = ["min(v)", "max(v)", "max(u(0, t))", "integral(v)", "integral(drag)"];
    const { reports } = sweep(model, { vary: { k: [1] }, report }).run(0);
    const [span, z] = [1 - change, 0.005 / sqrt(1 - change)];
    const integral = span * ((1 + 2 * z * z) * erfc(z) - (2 * z * exp(-z * z)) / sqrt(PI));
    const expected = [0, erfc(z), 1, integral, 2 * sqrt(span / PI)];
    expect(report.map((name) => reports[name])).toEqual(expected.map((value) => expect.closeTo(value, 6)));
  });
});

test("a report that no resolution settles is refused, and spoils no other", () => {
  const report = ["max(drag)", "integral(drag^2)", "final(drag)"];
  const { reports, status } = sweep(plate("1"), { vary: { k: [1] }, report, spaceRtol: 1e-3, rtol: 1e-5 }).run(0);
  expect(status).toMatch(/max\(drag\) is decided just after the sudden change at t = 0/);
  expect(report.map((name) => reports[name])).toEqual([Number.NaN, Number.NaN, expect.closeTo(1 / sqrt(PI), 3)]);
});

test("a time just after a jump is resolved, however many others are listed", () => {
  const times = Array.from({ length: 2001 }, (_, k) => k / 2000);
  const solution = solve(plate("if(t < 0.30099, 0, 1)"), { times });
  expect(worst(times, solution.get("v"), (t) => stokes(0.01, t - 0.30099))).toBeLessThan(1e-6);
});

test("a chunk refuses a time within a layer", () => {
  const [chunk] = solveChunks(plate("1"), { times: [0.01, 1] });
  const early = 0.009999;
  expect(() => chunk.at(early)).toThrow(/not resolved in space after the sudden change at 0/);
  expect(() => chunk.resample([early])).toThrow(/Add it to times/);
});

describe("with fixed steps", () => {
  // Its first step solves u = r·u_xx, with r = Γ(2 − α)·h^α.
  test("the first row is the scheme's, on a graded mesh too", () => {
    const solution = solve(plate("1", "D^0.7 u = k*u_xx"), { method: "l1", steps: 20, grading: 4, verify: false });
    const r = 0.8974706963062772 * solution.t[1] ** 0.7;
    expect(solution.get("v")[1]).toBeCloseTo(exp(-0.01 / sqrt(r)), 6);
  });

  test.each(CHANGES)("no row overshoots %s, nor a time between steps", (_, __, wall) => {
    for (const rows of [{}, { samples: 101 }]) {
      const options = { method: "l1", steps: 8, verify: false, ...rows };
      const { values } = solve(plate(wall, "D^0.7 u = k*u_xx"), options).field("u", { x: [0.003, 0.01, 0.03, 0.1] });
      expect(min(...values)).toBeGreaterThan(-1e-5);
      expect(max(...values)).toBeLessThan(1);
    }
  });

  // In Laplace's terms u = exp(−x·√(p^α/((1 − α)·p^α + α)))/p under ABC, and the same with p for p^α under CF.
  test.each([
    ["CF", 1],
    ["ABC; normalization 1", 0.9999],
  ])("the rows are right under %s", (operator, power) => {
    const model = plate("1", `operator ${operator}; D^0.9999 u = k*u_xx`);
    const solution = solve(model, { steps: 30, tEnd: 1e-5, verify: false });
    // The series in s = α·t^power/(1 − α), whose terms are those of exp(−(1 + q)^(−1/2)) in q, over Γ(1 + k·power).
    const exact = (t) => {
      const s = 9999 * t ** power;
      return exp(-1) * (1 + s / 2 - (s * s) / 8 + (7 * s ** 3) / 288);
    };
    expect(worst(solution.t, solution.get("v"), exact)).toBeLessThan(3e-6);
  });
});
