import { expect, test } from "vitest";
import { models, parseModel, solve } from "../../src/index.js";
import { gamma } from "../../src/numerics/gamma.js";
import { caseModel } from "../support/cases.js";
import { relativeError } from "../support/reference.js";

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
