import { expect, test } from "vitest";
import { models, parseModel, solve, sweep } from "../../src/index.js";
import { gamma } from "../../src/numerics/gamma.js";
import { caseModel } from "../support/cases.js";
import { gapBetween, relativeError, thrownBy } from "../support/reference.js";

const endOf = (text, options) => {
  const solution = solve(parseModel(text), options);
  return solution.get("y").at(-1);
};

const slides = ({ warnings }) =>
  warnings.flatMap((text) => {
    const match = /slides along .* from t = ([\d.e-]+) to (\d[\d.e-]*\d|\d)/.exec(text);
    return match ? [[Number(match[1]), Number(match[2])]] : [];
  });

// x = sin(t) is a state, so that the solver cannot know the crossings beforehand.
test.each([
  ["x > 0.99999", 2 * Math.acos(0.99999)],
  ["abs(x)", 4],
  ["sign(x - 0.5)", (2 * Math.PI) / 3 - (4 * Math.PI) / 3],
  ["max(x, 0)", 2],
  ["min(x, 0)", -2],
  ["floor(x + 0.25)", 2 * Math.acos(0.75) - 2 * Math.acos(0.25)],
  ["mod(x + 0.25, 1)", Math.PI / 2 - 2 * Math.acos(0.75) + 2 * Math.acos(0.25)],
])("the crossings of %s are located", (integrand, exact) => {
  const text = `x' = cos(t); y' = ${integrand}; x(0) = 0; y(0) = 0; t = 0 .. 2*pi`;
  expect(Math.abs(endOf(text, { rtol: 1e-12 }) / exact - 1)).toBeLessThan(1e-7);
});

test("a lockdown slides until S is 0.4, and says so once", () => {
  const solution = solve(caseModel("tolerance/policy.fde"));
  // On the threshold S′ = −0.2·0.05, and S(30) is the case's value.
  const end = 30 + (0.6782489438513539 - 0.4) / 0.01;
  expect(slides(solution)).toEqual([[expect.closeTo(5.70686, 4), expect.closeTo(end, 5)]]);
});

test.each([0.9, 0.5])("a lockdown at order %s is the limit of a steep, smooth one", (alpha) => {
  const options = { params: { alpha }, tEnd: 400, samples: 41 };
  const sharp = solve(caseModel("tolerance/policy.fde"), options);
  const smooth = solve(
    parseModel(`alpha = 1; beta = 0.3 - 0.2*tanh((I - 0.05)/1e-8)
      D^alpha S = -beta*S*I; D^alpha I = beta*S*I - 0.2*I; S(0) = 0.99; I(0) = 0.01; t = 0 .. 100`),
    options,
  );
  expect(slides(sharp)).toHaveLength(1);
  for (const name of ["S", "I"]) expect(relativeError(sharp.get(name), smooth.get(name))).toBeLessThan(1e-5);
});

test("dry friction brings a state to rest", () => {
  const solution = solve(parseModel("D^0.6 y = -sign(y); y(0) = 1; t = 0 .. 10"));
  expect(slides(solution)).toEqual([[expect.closeTo(gamma(1.6) ** (1 / 0.6), 6), 10]]);
  expect(Math.abs(solution.at(10)[0])).toBeLessThan(1e-12);
});

test("a state that cannot go below 0 is never given below 0", () => {
  const solution = solve(models["rsv-seirs"], { params: { alpha: 1, b0: 1 }, tEnd: 50, samples: 5001 });
  for (const name of solution.states) expect(Math.min(...solution.get(name))).toBeGreaterThanOrEqual(0);
  expect(solution.get("I").at(-1)).toBeLessThan(1e-280);
});

test.each([
  [0.99, 1e-8],
  [0.5, 1e-6],
])("the time above %s is counted through sixteen crossings and back, at rtol %s", (level, rtol) => {
  const text = `x' = cos(t); y' = if(x > ${level}, 1, 0); x(0) = 0; y(0) = 0; t = 0 .. 100`;
  expect(Math.abs(endOf(text, { rtol }) / (32 * Math.acos(level)) - 1)).toBeLessThan(10 * rtol);
});

test("derived quantities are blended where the solution slides", async () => {
  const model = parseModel(`c = 0.05; beta = if(I > c, 0.1, 0.5); cases = beta*S*I
    S' = -cases; I' = cases - 0.2*I; S(0) = 0.99; I(0) = 0.01; t = 0 .. 100`);
  const solution = solve(model, { times: [1, 30, 100] });
  expect(relativeError(solution.get("beta"), [0.5, 0.2 / 0.6782489438513539, 0.5])).toBeLessThan(1e-7);
  const total = await sweep(model, { vary: { c: [0.05] }, report: ["integral(cases)"] });
  expect(total.get("integral(cases)")[0]).toBeCloseTo(0.99 - 0.2381161424404887, 7);
});

test("a jump off a threshold ends the blend at once", () => {
  const model = parseModel("x' = if(x > 1, -1, 1); w = if(x > 1, 5, 3); x(0) = 0; t = 0 .. 3; at 2: x = 0.5");
  expect(relativeError(solve(model, { times: [1.5, 2, 2.2, 3] }).get("w"), [4, 3, 3, 4])).toBeLessThan(1e-9);
});

test("a delayed slide in another form than the first is refused, and the part before it is kept", () => {
  const error = thrownBy(() =>
    endOf("u = if(y > 1, -1, 2); y' = u; z' = (2*y(t - 1) > 2); y(0) = 0; z(0) = 0; t = 0 .. 5"),
  );
  expect(error.message).toContain('"2*y(t - 1) > 2" has no value');
  expect(error.time).toBeCloseTo(1.5, 6);
});

test("one slide hands over to another", () => {
  const solution = solve(
    parseModel("b = if(x > 1 or y > 1, -1, 1); x' = b; y' = b + 0.2; x(0) = 0.5; y(0) = 0; t = 0 .. 5"),
  );
  expect(relativeError(solution.at(5), [0.5, 1])).toBeLessThan(1e-8);
  expect(slides(solution)).toEqual([
    [0.5, 2.5],
    [2.5, 5],
  ]);
});

test.each([
  [
    "b = 0.325 - 0.275*SWITCH; D^0.8 S = -b*S*I; D^0.8 y = b*S*I - y/3; D^0.8 I = y/3 - 0.2*I; x = I - 0.034; S(0) = 0.99; y(0) = 0; I(0) = 0.01; t = 0 .. 300",
    1e-12,
  ],
  ["D^0.6 y = 1.1*sin(t) - SWITCH; x = y - 1; y(0) = 2; t = 0 .. 20", 1e-9],
  ["D^0.6 y = 1.25*sin(t) - SWITCH; x = y - 1; y(0) = 2; t = 0 .. 20", 1e-8],
])("a solution leaves a switch that is narrower than the tolerance on time: %s", (text, width) => {
  const [sharp, smooth] = ["sign(x)", `tanh(x/${width})`].map((form) =>
    solve(parseModel(text.replace("SWITCH", form)), { samples: 41 }).get("y"),
  );
  expect(Math.max(...smooth.map((y, k) => Math.abs(y - sharp[k]))) / Math.max(...sharp)).toBeLessThan(1e-5);
});

test.each([
  [
    "b = 0.325 - 0.275*SWITCH; D^0.8 S = -b*S*I; D^0.8 E = b*S*I - E/3; D^0.8 I = E/3 - 0.2*I; x = I - 0.05; S(0) = 0.99; E(0) = 0; I(0) = 0.01; t = 0 .. 300",
  ],
  ["D^1.2 y = 0.5*sin(t) - SWITCH; x = y - 1; y(0) = 2; y'(0) = 0; t = 0 .. 20"],
])("a switch that acts through another state slides as a steep, smooth one does: %s", (text) => {
  const [sharp, smooth] = ["sign(x)", "tanh(x/1e-9)"].map((form) =>
    solve(parseModel(text.replace("SWITCH", form)), { samples: 4 }),
  );
  expect(slides(sharp)).toHaveLength(1);
  expect(gapBetween(sharp, smooth)).toBeLessThan(1e-6);
});

test("a fixed-step method names the threshold that it cannot slide along", () => {
  expect(() => endOf("y' = if(y > 1, -1, 2); y(0) = 0; t = 0 .. 5", { method: "gl", steps: 99 })).toThrow('"y > 1"');
});

test("a message names a derivative as the model does", () => {
  const { warnings } = solve(parseModel("x'' = -x - 0.3*sign(x'); x(0) = 2; x'(0) = 0; t = 0 .. 20"));
  expect(warnings).toEqual([expect.stringContaining(`"sign(x')" from t = ${(3 * Math.PI).toFixed(6)}`)]);
});
