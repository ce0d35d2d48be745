import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseModel, solve } from "../../src/index.js";
import { prepare } from "../../src/results/figures/prepare.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

test.each([
  [0.1, true],
  [0.3, false],
])("closed SIR with beta = %d says whether the infection dies out", (beta, diesOut) => {
  const input = `D^0.9 S = -${beta}*S*I; D^0.9 I = ${beta}*S*I - 0.2*I; D^0.9 R = 0.2*I
    S(0) = 0.99; I(0) = 0.01; R(0) = 0; t = 0 .. 10; infected I`;
  expect(/^Equilibrium 1 .*the infection dies out/m.test(fracsolve(["analyze", "-"], { input }).stdout)).toBe(diesOut);
});

test("control writes and draws derived quantities, and parameters that follow from a control", () => {
  const input =
    "control u in -5 .. 5; effort = 2*u; x' = u; square = x^2; x(0) = 1; t = 0 .. 1; minimize integral(x^2 + u^2)";
  const figure = join(scratchFolder(), "control.svg");
  const { stdout } = fracsolve(["control", "-", "--columns", "square,effort", "--times", "0.5", "--plot", figure], {
    input,
  });
  const [header, row] = stdout.split("\n").map((line) => line.split(","));
  expect(header).toEqual(["t", "square", "effort"]);
  // x = cosh(1 − t)/cosh 1.
  const exact = [0.5, (Math.cosh(0.5) / Math.cosh(1)) ** 2, (-2 * Math.sinh(0.5)) / Math.cosh(1)];
  expect(row.map(Number)).toEqual(exact.map((value) => expect.closeTo(value, 3)));
  expect(readFileSync(figure, "utf8")).toMatch(/square.*effort/s);
});

// Each tool would fail on this model, so a message about the flag shows that it was checked first.
test.each([
  ["control --columns z", 'unknown state or derived quantity "z"'],
  ["control --after 9", "--after: expected a time before the end"],
  ["perturb --in k --phase x,z", 'unknown state or derived quantity "z"'],
  ["bifurcate --vary k=0..1 --columns z", 'unknown state or derived quantity "z"'],
  ["bifurcate --vary k=0..1 --against r0", "expected a model with an R0"],
  ["solve --phase x,x(t-lag)", "expected a delay of 0 or more"],
  ["solve --phase x,x(t-9)", "longer than the time that is plotted"],
])("%s is refused before any work", (line, message) => {
  const [command, ...flags] = line.split(" ");
  const input = "k = 1; x' = sqrt(-1 - k - t - x^2); x(0) = 1; t = 0 .. 5";
  const { status, stderr } = fracsolve([command, "-", ...flags, "--plot", join(scratchFolder(), "x.svg")], { input });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("a phase portrait takes past values as axes, also from a stored solution", () => {
  const solution = solve(parseModel("lag = pi/2; x' = cos(t); x(0) = 0; t = 0 .. 20"));
  for (const result of [solution, solution.resample(2000).toJSON()]) {
    const [{ panels }] = prepare(result, { phase: ["x", "x(t - lag)"] });
    const [{ x, y }] = panels[0].series;
    const radii = Array.from(x, (value, k) => Math.hypot(value, y[k])).filter(Number.isFinite);
    expect(radii.length).toBeGreaterThan(100);
    expect(Math.max(...radii.map((radius) => Math.abs(radius - 1)))).toBeLessThan(1e-3);
  }
});
