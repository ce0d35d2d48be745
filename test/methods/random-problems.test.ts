import fc from "fast-check";
import { expect, test } from "vitest";
import { parseModel, solve } from "../../src/index.js";
import { between, forAll } from "../support/properties.js";
import { errorOfRandomProblem, randomProblem } from "../support/random-problems.js";
import { relativeError } from "../support/reference.js";

const COUNT = Number(process.env.PROBLEMS ?? 80);

test(`${COUNT} random problems keep each state within 10× rtol of its peak so far`, { timeout: COUNT * 1000 }, () => {
  const worst = { ratio: 0, steps: 0 };
  // Problems 245 and 272 fail if Newton's first rate of convergence is believed.
  for (const seed of new Set([245, 272, ...Array.from({ length: COUNT }, (_, k) => k + 1)])) {
    const problem = randomProblem(seed);
    for (const rtol of [1e-6, 1e-8, 1e-10]) {
      const { error, steps } = errorOfRandomProblem(problem, rtol);
      expect(error / rtol, `problem ${seed} at ${rtol}`).toBeLessThan(10);
      worst.ratio = Math.max(worst.ratio, error / rtol);
      worst.steps = Math.max(worst.steps, steps);
    }
  }
  expect(worst.steps).toBeLessThan(2000);
  if (process.env.PROBLEMS) console.log(`At worst ${worst.ratio.toFixed(2)}× rtol, and ${worst.steps} steps.`);
});

test("rescaling one state, or adding an unrelated one, changes no other beyond the tolerance", () => {
  const times = [1e-4, 1e-2, 1, 30, 100];
  const exponent = fc.integer({ min: -12, max: 12 });
  forAll(
    [between(0.3, 1), between(0.3, 1), exponent, exponent, fc.constantFrom(1e-6, 1e-8, 1e-10)],
    (alpha, beta, rescaling, bystander, rtol) => {
      const run = (unit, more = "") => {
        const text = `E = e/${unit}
          D^${alpha} S = -0.6*S*I; D^${alpha} e = ${unit}*(0.6*S*I - 0.3*E)
          D^${alpha} I = 0.3*E - 0.2*I; D^${beta} R = 0.2*I
          S(0) = 0.99; e(0) = 0; I(0) = 0.01; R(0) = 0; t = 0 .. 100; ${more}`;
        return solve(parseModel(text), { times, rtol });
      };
      const plain = run(1);
      for (const other of [run(10 ** rescaling), run(1, `D^0.6 N = -N*cos(t); N(0) = ${10 ** bystander}`)]) {
        for (const name of ["S", "E", "I", "R"])
          expect(relativeError(other.get(name), plain.get(name)), name).toBeLessThan(rtol);
      }
    },
    30,
  );
});

test("a looser tolerance never costs much more", () => {
  for (const uptake of [
    "D^0.5 y = -y/(1e-12 + y)",
    "D^0.9 y = -tanh(1e9*y)",
    "D^0.7 y = if(y > 0, -1, 0)",
    "D^0.3 y = -y^2/(1e-16 + y^2)",
  ]) {
    const model = parseModel(`${uptake}; y(0) = 1; t = 0 .. 10`);
    const work = (rtol) => solve(model, { rtol }).stats.evaluations;
    for (const rtol of [1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
      expect(work(rtol), `${uptake} at ${rtol}`).toBeLessThan(1.5 * work(1e-8));
  }
});
