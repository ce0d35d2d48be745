import { expect, test } from "vitest";
import { models, parseModel, SolveError, solve, solveChunks } from "../../src/index.js";
import { relativeError, thrownBy } from "../support/reference.js";

const METHODS = [{}, ...["gl", "hat", "pece", "trapezoid"].map((method) => ({ method, steps: 3000 }))];

function failureOf(text, options) {
  const error = thrownBy(() => solve(parseModel(text), options));
  expect(error).toBeInstanceOf(SolveError);
  expect(error.message).toContain(`t = ${error.time}`);
  expect(error.message).toContain(error.state);
  expect(error.solution.t.at(-1)).toBe(error.time);
  for (const name of error.solution.states) expect(error.solution.get(name).every(Number.isFinite)).toBe(true);
  return error;
}

test.each([...METHODS, { method: "nsfd", steps: 3000 }])(
  "a blow-up stops %j, and what was solved is kept",
  (options) => {
    const error = failureOf("calm' = -calm; wild' = wild^2; calm(0) = 1; wild(0) = 1; t = 0 .. 2", options);
    expect(error.state).toBe("wild");
    expect(error.message).toMatch(/blows? up/);
    expect(Math.abs(error.time - 1)).toBeLessThan(0.02);
    expect(relativeError(error.solution.at(0.5), [Math.exp(-0.5), 2])).toBeLessThan(0.01);
  },
);

test.each(METHODS)("a NaN stops %j, and names its state", (options) => {
  const error = failureOf("D^0.7 a = -a; D^0.7 b = sqrt(1 - t); a(0) = 1; b(0) = 1; t = 0 .. 2", options);
  expect(error).toMatchObject({ state: "b", code: "not-finite" });
  expect(Math.abs(error.time - 1)).toBeLessThan(0.003);
});

test.each(METHODS)("a NaN at the very start stops %j", (options) => {
  expect(failureOf("D^0.5 y = log(y - 2); y(0) = 1; t = 0 .. 1", options)).toMatchObject({
    time: 0,
    code: "not-finite",
  });
});

test.each([
  ["D^0.5 y = y^2; y(0) = 1; t = 0 .. 2", "blow-up"],
  ["D^0.1 y = y^2; y(0) = 1; t = 0 .. 2", "blow-up"],
  ["y' = exp(y); y(0) = 0; t = 0 .. 2", "blow-up"],
  ["y' = y; y(0) = 1; t = 0 .. 1000", "blow-up"],
  ["y' = 1/(1 - t); y(0) = 0; t = 0 .. 2", "blow-up"],
  ["y' = 1/(t - 1)^2; y(0) = 1; t = 0 .. 2", "blow-up"],
  ["y' = 1/t; y(0) = 1; t = 0 .. 2", "tolerance"],
  ["D^0.5 y = 1/t; y(0) = 1; t = 0 .. 2", "tolerance"],
  ["y' = -1/y; y(0) = 1; t = 0 .. 2", "tolerance"],
  ["y' = sin(1e12*t); y(0) = 0; t = 0 .. 100", "tolerance"],
  ["y' = if(sqrt(1 - t) > 5, 1, 0); y(0) = 0; t = 0 .. 2", "not-finite"],
])("collocation ends soon on %s", (text, code) => {
  const error = failureOf(text, {});
  expect(error.code).toBe(code);
  expect(error.solution.stats.steps + error.solution.stats.rejectedSteps).toBeLessThan(70_000);
});

test("a tolerance below rounding is refused", () => {
  expect(thrownBy(() => solve(models.relaxation, { rtol: 1e-18 }))).toMatchObject({
    name: "SolveError",
    code: "tolerance",
  });
});

test("a failed run keeps the samples that it reached, also when streamed", () => {
  const model = parseModel("y' = y^2; y(0) = 1; t = 0 .. 2");
  const options = { times: [0.5, 0.75, 1.5] };
  expect(relativeError(thrownBy(() => solve(model, options)).solution.get("y"), [2, 4])).toBeLessThan(1e-7);
  const times = [];
  const error = thrownBy(() => {
    for (const chunk of solveChunks(model, options)) times.push(...chunk.t);
  });
  expect([error.code, times]).toEqual(["blow-up", [0.5, 0.75]]);
});

test("a derived quantity that is NaN is an error, not a result", () => {
  const solution = solve(parseModel("share = y/y; y' = 1; y(0) = 0; t = 0 .. 1"));
  expect(() => solution.get("share")).toThrow(/share is NaN at t = 0/);
});
