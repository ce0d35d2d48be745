import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  createStepper,
  defineModel,
  lyapunov,
  parseModel,
  restoreStepper,
  solve,
  sweep,
  toCsv,
} from "../../src/index.js";
import { prepare } from "../../src/results/figures/prepare.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const TEXT = "operator difference; a = 1; r = 4; D^a x = r*x*(1 - x) - x; x(0) = 0.3; t = 0 .. 2000";
const logistic = parseModel(TEXT);
const iterate = (steps, r = 4, x = 0.3) => (steps === 0 ? x : iterate(steps - 1, r, r * x * (1 - x)));

test("the logistic map has the exponent ln 2, and Hénon's two sum to ln 0.3", () => {
  expect(lyapunov(logistic).exponents[0]).toBeCloseTo(Math.LN2, 3);
  const { exponents } = lyapunov(
    parseModel(`operator difference; a = 1; D^a x = 1 - 1.4*x^2 + y - x; D^a y = 0.3*x - y
      x(0) = 0.1; y(0) = 0.1; t = 0 .. 3000`),
  );
  expect(exponents[0] + exponents[1]).toBeCloseTo(Math.log(0.3), 6);
});

test("a sweep gives the values and the exponent of a cycle", () => {
  const r = 3.2;
  const result = sweep(logistic, { vary: { r: [r] }, tEnd: 300, after: 200, report: ["values(x)", "lyapunov"] });
  const cycle = [-1, 1].map((sign) => (r + 1 + sign * Math.sqrt((r - 3) * (r + 1))) / (2 * r));
  expect(result.rows).toHaveLength(101);
  for (const [, x, exponent] of result.rows) {
    expect(Math.min(...cycle.map((point) => Math.abs(x - point)))).toBeLessThan(1e-12);
    expect(exponent).toBeCloseTo(Math.log(4 + 2 * r - r * r) / 2, 2);
  }
});

test("the trajectories of a sweep are at the whole times", () => {
  const result = sweep(logistic, { vary: { r: [4] }, tEnd: 4, after: 2, trajectories: true });
  const [, ...rows] = toCsv(result, { table: "trajectories" }).trim().split("\n");
  expect(rows.map((row) => row.split(",", 3).map(Number))).toEqual(
    [2, 3, 4].map((t) => [4, t, expect.closeTo(iterate(t), 12)]),
  );
});

test("a phase portrait has a dot for each step, and no line between them", () => {
  const phase = ["x(t - 1)", "x"];
  for (const result of [solve(logistic), sweep(logistic, { vary: { r: [4] } })]) {
    const [{ kind, x, y }] = prepare(result, { phase })[0].panels[0].series;
    const dots = [...x.keys()].filter((k) => !Number.isNaN(x[k]));
    expect([kind, dots.length > 1000]).toEqual(["points", true]);
    expect(Math.max(...dots.map((k) => Math.abs(y[k] - iterate(1, 4, x[k]))))).toBeLessThan(1e-12);
  }
});

test("a stepper iterates a map past the span's end, and takes a new parameter", () => {
  const saved = createStepper(logistic, { tEnd: 2 }).advanceTo(3).save();
  const run = restoreStepper(logistic, saved).set({ r: 3.5 }).advanceTo(12);
  expect(run.get("x")).toBeCloseTo(iterate(9, 3.5, iterate(3)), 10);
  expect(run.warnings).toEqual([]);
});

test("the command prints a row for each step, and advises no shorter steps", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "m.fde"), TEXT);
  const { stdout } = fracsolve(["solve", "m.fde", "--t-end", "3"], { cwd });
  const [, ...rows] = stdout.trim().split("\n");
  expect(rows.map((row) => row.split(",").map(Number))).toEqual(
    [0, 1, 2, 3].map((t) => [t, expect.closeTo(iterate(t), 12)]),
  );
  expect(() => solve(logistic, { params: { r: 5 } })).toThrow(/blows up \(it has reached \S+\)\.$/);
});

test("a function model is told that such an operator needs text", () => {
  const definition = { states: ["y"], orders: [0.5], initial: [1], span: [0, 1], rhs() {} };
  for (const operator of ["difference", "tempered(0.5)"])
    expect(() => defineModel({ ...definition, operator })).toThrow("needs a model that is text");
});
