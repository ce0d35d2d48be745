import { expect, test } from "vitest";
import { defineModel, mittagLeffler, parseModel, Solution, solve, solveChunks, toCsv } from "../../src/index.js";
import { plot } from "../../src/plot.js";

const model = parseModel("y' = 2*u; rate = 2*u; u = 1; y(0) = u; t = 0 .. 4");
const functions = defineModel({
  states: ["y"],
  orders: 1,
  initial: ({ u }) => [u],
  span: [0, 4],
  params: { u: 1 },
  rhs: (_t, _y, dy, { u }) => {
    dy[0] = 2 * u;
  },
  derived: { rate: (_t, _y, { u }) => 2 * u },
});
const series = { t: [0, 1, 3, 4], values: [3, 5, 1, 1] };

test.each([model, functions])("an input is joined by lines, or held", (each) => {
  const joined = solve(each, { inputs: { u: series }, times: [0, 2, 4] });
  expect([...joined.get("y")]).toEqual([3, 19, 25].map((y) => expect.closeTo(y, 10)));
  expect([...joined.get("rate"), ...joined.get("u")]).toEqual([6, 6, 2, 3, 3, 1]);
  const held = solve(each, { inputs: { u: { ...series, hold: "previous" } }, tEnd: 5 });
  expect(held.at(5)[0]).toBeCloseTo(3 + 2 * (3 + 10 + 2), 10);
});

test("a parameter that is set stays so, though its formula uses an input", () => {
  const both = parseModel("y' = k; k = 2*u; u = 1; y(0) = 0; t = 0 .. 4");
  expect(solve(both, { inputs: { u: series }, params: { k: 5 } }).at(4)[0]).toBeCloseTo(20, 10);
});

test("a condition on a long input is found at each crossing", () => {
  const t = Array.from({ length: 2001 }, (_, k) => k);
  const inputs = { u: { t, values: t.map((k) => (k % 2) * (k === 1501 ? 2 : 0.9)) } };
  expect(solve(parseModel("y' = u > 1; u = 0; y(0) = 0; t = 0 .. 2000"), { inputs }).at(2000)[0]).toBeCloseTo(1, 9);
});

test.each([
  [{ u: { t: [1, 4], values: [1, 2] } }, /begins at t = 1/],
  [{ u: { t: [0, 3], values: [1, 2] } }, /ends at t = 3, before 4/],
  [{ u: { t: [0, 5, 4], values: [1, 2, 3] } }, /4 follows 5/],
  [{ u: { t: [0, 4], values: [1] } }, /2 times and 1 values/],
  [{ u: { t: [0, 4], values: [1, NaN] } }, /finite/],
  [{ u: { ...series, hold: "next" } }, /unknown hold/],
  [{ v: series }, /unknown parameter/],
  [{ "y(0)": series }, /initial value/],
])("a bad input is refused: %#", (inputs, message) => {
  for (const each of [model, functions]) expect(() => solve(each, { inputs })).toThrow(message);
});

test("a long table of a model's own follows the entries that are set", () => {
  const list = (f) => Array.from({ length: 21 }, (_, k) => f(k)).join(", ");
  const table = parseModel(
    `T = [${list((k) => k)}]; B = [${list((k) => k % 2)}]; y' = interpolate(t, T, B); y(0) = 0; t = 0 .. 22`,
  );
  for (const options of [{}, { backend: "ts" }, { method: "pece", steps: 22 }])
    expect(solve(table, { ...options, params: { "B[3]": 4 } }).at(22)[0]).toBeCloseTo(14, 10);
  expect(() => solve(table, { params: { "T[3]": 0.5 } })).toThrow(/NaN/);
});

test.each(["ABC", "CF"])("a model of functions takes the operator %s", (operator) => {
  const decay = { states: ["y"], orders: 0.5, initial: [1], span: [0, 2], rhs: (_t, [y], dy) => dy.fill(-y) };
  const scale = operator === "ABC" ? 0.5 + 0.5 / Math.sqrt(Math.PI) : 1;
  const rate = 0.5 / (scale + 0.5);
  const exact =
    (scale / (scale + 0.5)) * (operator === "ABC" ? mittagLeffler(-rate * Math.SQRT2, 0.5) : Math.exp(-2 * rate));
  const solution = solve(defineModel({ ...decay, operator }));
  expect(solution.at(2)).toEqual(Float64Array.of(solution.get("y").at(-1)));
  expect(solution.at(2)[0]).toBeCloseTo(exact, 7);
  expect(solution.warnings[0]).toMatch(/jumps at the start/);
  expect(solve(defineModel(decay), { operator }).at(2)[0]).toBeCloseTo(exact, 7);
  expect(() => defineModel({ ...decay, history: () => {} })).toThrow(/nothing reads it/);
});

const wave = parseModel("y' = cos(t); square = y^2; y(0) = 0; t = 0 .. 10");

test.each([(data) => JSON.parse(JSON.stringify(data)), structuredClone])(
  "a solution survives being sent: %#",
  (send) => {
    for (const options of [{}, { steps: 300 }]) {
      const solution = solve(wave, options);
      const [sent, columns] = [send(solution), ["y", "square"]];
      expect(toCsv(sent, { columns })).toBe(toCsv(solution, { columns }));
      expect(plot(sent)).toBe(plot(solution));
      expect([...Solution.from(sent).at(2.345)]).toEqual([expect.closeTo(Math.sin(2.345), 6)]);
    }
    expect(Solution.from(send(solve(wave, { times: [1] }))).get("square")[0]).toBeCloseTo(Math.sin(1) ** 2, 8);
  },
);

test.each([{}, { samples: 20_000 }, { steps: 30_000 }])("at works within each chunk: %o", (options) => {
  for (const chunk of solveChunks(wave, { ...options, tEnd: 300 })) {
    const time = 0.37 * chunk.t[0] + 0.63 * chunk.t.at(-1);
    expect(chunk.at(time)[0]).toBeCloseTo(Math.sin(time), 6);
  }
});
