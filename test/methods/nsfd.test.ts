import fc from "fast-check";
import { expect, test } from "vitest";
import { defineModel, models, OptionError, parseModel, solve } from "../../src/index.js";
import { between, forAll } from "../support/properties.js";
import { gapBetween, modelOf, reference, relativeError, thrownBy } from "../support/reference.js";

test.each(reference("nsfd"))("$method in $steps steps matches the paper's formulas to 1e-11", (entry) => {
  const { method, steps, tEnd, set: params, end } = entry;
  for (const options of [{ history: "direct" }, { history: "soe" }, { backend: "ts" }]) {
    const solution = solve(modelOf(entry), { method, steps, tEnd, params, ...options });
    const actual = Object.keys(end).map((name) => solution.get(name)[steps]);
    expect(relativeError(actual, Object.values(end))).toBeLessThan(1e-11);
  }
});

test("the uncorrected scheme drifts away from I(10) = 75.709, and warns", () => {
  const run = (method, h) => solve(models["hiv-endemic"], { method, h, tEnd: 10, params: { alpha: 0.8 }, times: [10] });
  const ends = (method, digits) => [0.1, 0.01, 0.001].map((h, k) => run(method, h).get("I")[0].toFixed(digits[k]));
  expect(ends("nsfd", [1, 2, 2])).toEqual(["74.6", "75.60", "75.70"]);
  expect(ends("nsfd-uncorrected", [1, 1, 1])).toEqual(["7.9", "4.3", "2.5"]);
  expect(run("nsfd-uncorrected", 1).warnings[0]).toMatch(/does not converge/);
});

test("states stay non-negative at any step", () => {
  const name = fc.constantFrom("hiv-endemic", "rsv-seirs", "school-influenza");
  const order = fc.oneof(between(0.05, 1), fc.constant(1));
  const method = fc.constantFrom("nsfd", "nsfd-uncorrected");
  const sizes = [between(-4, 6), fc.integer({ min: 1, max: 200 }), fc.constantFrom("direct", "soe")];
  const property = (name, alpha, method, exponent, steps, history) => {
    const tEnd = steps * 10 ** exponent;
    const solution = solve(models[name], { method, steps, history, tEnd, params: { alpha }, verify: false });
    for (const state of solution.states) expect(Math.min(...solution.get(state))).toBeGreaterThanOrEqual(0);
  };
  forAll([name, order, method, ...sizes], property, 300);
});

test.each([
  "y*(1 - y/3)",
  "(2 - y - x)*y*0.4 + x/(1 + y)",
  "1 - (1 - p)*y - p*y^2",
  "q*y + 1",
  "cos(3*t)*y",
  "2 - y/(1 + y) - min(y, 0.5)",
  "-if(t > 1, y, 2*x*y) + exp(-y)",
  "-x*y/(5 - x)",
  "-(y^1.5 + y*x)/q^2",
])("the split of %s converges to the solution", (rhs) => {
  const model = parseModel(`p = 0.3; q = -2; D^0.8 x = -x; D^0.7 y = ${rhs}; x(0) = 1; y(0) = 1; t = 0 .. 2`);
  const times = [0.5, 2];
  expect(gapBetween(solve(model, { method: "nsfd", steps: 20_000, times }), solve(model, { times }))).toBeLessThan(
    1e-3,
  );
});

test.each([
  ["D^0.5 y = 1 - y - h; h = 2; y(0) = 1", /the term "-h"/],
  ["D^0.5 y = y - a*x - y^2; x' = 1; a = 2; x(0) = 1; y(0) = 1", /the term "-a\*x"/],
  ["D^0.5 y = sin(y) - y; y(0) = 1", /sin\(y\)/],
  ["D^1.5 y = -y; y(0) = 1; y'(0) = 0", /orders up to 1/],
  ["D^0.5 y = -y; y(0) = -1", /starts at -1/],
])("nsfd says what is in its way: %s", (text, message) => {
  const error = thrownBy(() => solve(parseModel(`${text}; t = 0 .. 1`), { method: "nsfd", steps: 10 }));
  expect(error).toBeInstanceOf(OptionError);
  expect(error.message).toMatch(message);
});

test("the split follows the signs of overridden parameters", () => {
  const model = parseModel("k = 1; y' = k*y; y(0) = 1; t = 0 .. 1");
  const end = (k) => solve(model, { method: "nsfd", steps: 1, params: { k } }).get("y")[1];
  // A gain is explicit; a constant loss is exact.
  expect(relativeError([end(1), end(-5), end(1)], [2, Math.exp(-5), 2])).toBeLessThan(1e-15);
});

test("nsfd needs expressions", () => {
  const model = defineModel({ states: ["y"], orders: 1, initial: [1], span: [0, 1], rhs: (_t, _y, dy) => dy.fill(0) });
  expect(() => solve(model, { method: "nsfd", steps: 5 })).toThrow(/parseModel/);
});
