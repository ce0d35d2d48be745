import { expect, test } from "vitest";
import { defineModel, mittagLeffler, models, parseModel, SolveError, solve, solveChunks } from "../../src/index.js";
import { gamma } from "../../src/numerics/gamma.js";
import { caseModel } from "../support/cases.js";
import { gapBetween, thrownBy } from "../support/reference.js";

/** D^α y = −y(t − τ) with y = 1 before the start, by the method of steps. */
function delayedDecay(t, alpha, tau) {
  let sum = 1;
  for (let k = 1; (k - 1) * tau < t; k++)
    sum += ((-1) ** k * (t - (k - 1) * tau) ** (k * alpha)) / gamma(k * alpha + 1);
  return sum;
}

const decay = parseModel("alpha = 0.8; tau = 1; D^alpha y = -y(t - tau); y(0) = 1; t = 0 .. 4");

test.each([0.3, 0.8, 1])("the tolerance holds across the echoes at order %s", (alpha) => {
  for (const rtol of [1e-6, 1e-10]) {
    const solution = solve(decay, { params: { alpha, tau: 0.7 }, rtol, samples: 397 });
    solution.get("y").forEach((y, k) => {
      expect(Math.abs(y - delayedDecay(solution.t[k], alpha, 0.7))).toBeLessThan(10 * rtol);
    });
  }
});

test("a delay of 0 is no delay, and a tiny one does not set the step", () => {
  for (const tau of [0, 1e-9]) {
    const solution = solve(decay, { params: { tau } });
    expect(solution.at(4)[0]).toBeCloseTo(mittagLeffler(-(4 ** 0.8), 0.8), 7);
    expect(solution.stats.steps).toBeLessThan(500);
  }
  expect(solve(decay, { params: { tau: 0 }, method: "trapezoid", steps: 2000 }).at(4)[0]).toBeCloseTo(
    mittagLeffler(-(4 ** 0.8), 0.8),
    5,
  );
});

// y = 1 + t^5 throughout, and the delay is no multiple of any of the steps.
const smooth = parseModel(`tau = 1/pi
  D^0.7 y = 120/Gamma(5.3)*t^4.3 + 2*(1 + t^5) - (1 + (t - tau)^5) - 2*y + y(t - tau)
  history y = 1 + t^5; y(0) = 1; t = 0 .. 1`);

test.each([
  ["gl", 1],
  ["nsfd", 1],
  ["pece", 1.7],
  ["trapezoid", 2],
  ["hat", 4],
])("%s has order %s on a delayed problem", (method, order) => {
  const errorAt = (steps) => Math.abs(solve(smooth, { method, steps }).at(1)[0] - 2);
  expect(Math.abs(Math.log(errorAt(60) / errorAt(960)) / Math.log(16) - order)).toBeLessThan(0.2);
});

test("the history may differ from the initial value", () => {
  const solution = solve(parseModel("y' = y(t - 1); history y = 0; y(0) = 1; t = 0 .. 3"));
  expect([1, 2, 3].map((t) => solution.at(t)[0])).toEqual([1, 2, 3.5].map((y) => expect.closeTo(y, 9)));
});

test("the pantograph equation reads a past that grows", () => {
  let exact = 0;
  for (let k = 0; k < 30; k++) exact += 3 ** k / 2 ** ((k * (k - 1)) / 2) / gamma(k + 1);
  expect(solve(parseModel("y' = y(t/2); y(0) = 1; t = 0 .. 3")).at(3)[0] / exact).toBeCloseTo(1, 8);
});

test("a derived quantity can be delayed, and a past value printed", () => {
  const solution = solve(parseModel("D^0.8 y = g(t - 1)/2; g = -2*y; before = y(t - 1); y(0) = 1; t = 0 .. 4"), {
    times: [4],
  });
  expect(solution.get("y")[0]).toBeCloseTo(delayedDecay(4, 0.8, 1), 8);
  expect(solution.get("before")[0]).toBeCloseTo(delayedDecay(3, 0.8, 1), 8);
  expect(solution.states).toEqual(["y"]);
});

test("defineModel takes delays, also in a stream", () => {
  const model = defineModel({
    states: ["y"],
    orders: 0.8,
    initial: [1],
    span: [0, 4],
    params: { tau: 1 },
    delays: ({ tau }) => [tau],
    rhs(_t, _y, dy, _params, past) {
      dy[0] = -past[0][0];
    },
  });
  const last = [...solveChunks(model, { params: { tau: 0.5 }, samples: 5 })].at(-1);
  expect(last.get("y").at(-1)).toBeCloseTo(delayedDecay(4, 0.8, 0.5), 8);
});

test("the HIV paper's own schemes run its delayed model", () => {
  const reference = solve(caseModel("delays/hiv-screening-delay.fde"), { tEnd: 40, samples: 41 });
  for (const method of ["gl", "nsfd"]) {
    const solution = solve(models["hiv-screening-delay"], { method, tEnd: 40, steps: 40_000, samples: 41 });
    expect(gapBetween(solution, reference), method).toBeLessThan(0.01);
  }
});

test("nsfd says why a delayed loss takes a state below 0", () => {
  const error = thrownBy(() => solve(decay, { method: "nsfd", steps: 400 }));
  expect(error.message).toContain("a delayed loss");
  expect(error.time).toBeCloseTo(gamma(1.8) ** 1.25, 1);
});

test.each([
  ["y' = -y(t + 1); y(0) = 1; t = 0 .. 1", {}],
  ["tau = 1; y' = -y(t - tau); y(0) = 1; t = 0 .. 1", { params: { tau: -1 } }],
])("a time in the future is refused: %s", (text, options) => {
  expect(() => solve(parseModel(text), options)).toThrow(/future/);
});

test.each([{}, { method: "gl", steps: 1000 }])(
  "a delay that turns negative keeps the part solved, with %j",
  (options) => {
    const error = thrownBy(() => solve(parseModel("y' = -y(t - (2 - t)); y(0) = 1; t = 0 .. 5"), options));
    expect(error).toBeInstanceOf(SolveError);
    expect(error.message).toContain("future");
    expect(error.solution.t.at(-1)).toBeCloseTo(2, 2);
  },
);

test.each([1, 0.5, 0.2])("a piecewise constant argument is followed at order %s", (a) => {
  const solution = solve(parseModel(`D^${a} y = -0.5*y(floor(t)); y(0) = 1; t = 0 .. 4`), { rtol: 1e-10 });
  const exact = [1];
  for (let n = 1; n <= 4; n++)
    exact.push(exact.reduce((y, past, k) => y - (0.5 * past * ((n - k) ** a - (n - k - 1) ** a)) / gamma(1 + a), 1));
  expect(solution.at(4)[0]).toBeCloseTo(exact[4], 10);
});

test("a delayed relay is solved to a fine tolerance", () => {
  const model = parseModel("D^0.7 y = -sign(y(t - 1)); y(0) = 1; t = 0 .. 10");
  const fine = solve(model, { rtol: 1e-10 });
  expect(fine.stats.steps).toBeLessThan(1000);
  expect(fine.at(10)[0]).toBeCloseTo(solve(model, { method: "pece", steps: 1e5 }).at(10)[0], 2);
});

test("a definition that holds an integral can be delayed", () => {
  expect(solve(parseModel("z = integral(y); y' = -z(t - 1); y(0) = 1; t = 0 .. 2")).at(2)[0]).toBeCloseTo(0.5, 9);
});

test("a value that is held from a jump on is the one right after it", () => {
  const model = parseModel("D^0.3 y = -0.5*y(floor(t)); y(0) = 1; t = 0 .. 2; at 1: y = y + 1");
  const g = gamma(1.3);
  expect(solve(model).at(2)[0]).toBeCloseTo(2 - (0.5 * (2 ** 0.3 - 1)) / g - (0.5 * (2 - 0.5 / g)) / g, 8);
});
