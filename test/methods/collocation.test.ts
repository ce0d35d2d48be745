import fc from "fast-check";
import { expect, test } from "vitest";
import { defineModel, mittagLeffler, models, parseModel, perturb, solve } from "../../src/index.js";
import { HARD_PROBLEMS } from "../support/hard-problems.js";
import { between, forAll } from "../support/properties.js";
import { modelOf, reference, relativeError } from "../support/reference.js";

const TOLERANCES = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];

test.each(reference("solutions"))("$model $set is within 10× the tolerance", (entry) => {
  for (const rtol of TOLERANCES) {
    const solution = solve(modelOf(entry), { params: entry.set, times: entry.times, rtol });
    for (const [name, values] of Object.entries(entry.values)) {
      expect(relativeError(solution.get(name), values), `${name} at rtol ${rtol}`).toBeLessThan(10 * rtol);
    }
  }
});

/** The largest error at the steps and between them: relative to the value or, where that crosses zero, to its peak. */
function trueError(solution, { exact, againstPeak }) {
  const { t } = solution;
  const inner = [...t.slice(2)].flatMap((end, k) => [0.03, 0.46].map((x) => t[k + 1] + x * (end - t[k + 1])));
  const times = [...t, ...inner];
  const expected = times.map(exact);
  const peaks = solution.states.map((_, i) => Math.max(...expected.map((row) => Math.abs(row[i]))));
  const errorAt = (time, row) =>
    Math.max(
      ...solution
        .at(time)
        .map((value, i) => Math.abs(value - row[i]) / (againstPeak ? peaks[i] : Math.abs(row[i]) || 1)),
    );
  return Math.max(...times.map((time, k) => errorAt(time, expected[k])));
}

test.each(Object.entries(HARD_PROBLEMS))("%s: within 10× the tolerance everywhere", (_, problem) => {
  const model = problem.model ?? parseModel(problem.text);
  for (const rtol of TOLERANCES)
    expect(trueError(solve(model, { rtol }), problem), `rtol ${rtol}`).toBeLessThan(10 * rtol);
});

test("random linear systems match the Mittag-Leffler function", () => {
  const rate = between(-3, 8).map((exponent) => 10 ** exponent);
  const order = fc.oneof(between(0.05, 1), between(1, 1.8), fc.constant(1));
  const property = (a, p, q, start, spanExponent, digits) => {
    // The matrix has the eigenvectors (1, 1) and (1, −1), with the eigenvalues −p and −q.
    const slopes = a > 1 ? `; x'(${start}) = 0; y'(${start}) = 0` : "";
    const model = parseModel(`u = (x + y)/2; v = (x - y)/2
      D^${a} x = -${p}*u - ${q}*v; D^${a} y = -${p}*u + ${q}*v
      x(${start}) = 3; y(${start}) = 1${slopes}; t = ${start} .. ${start + 10 ** spanExponent}`);
    const rtol = 10 ** -digits;
    const solution = solve(model, { rtol, samples: 7 });
    solution.t.forEach((t, k) => {
      const [u, v] = [p, q].map((r) => mittagLeffler(-r * (t - start) ** a, a));
      expect(Math.abs(solution.get("x")[k] - 2 * u - v) + Math.abs(solution.get("y")[k] - 2 * u + v)).toBeLessThan(
        30 * rtol,
      );
    });
  };
  forAll([order, rate, rate, fc.constantFrom(0, 1, -7.5), between(-3, 3), between(4, 10)], property, 150);
});

test.each([
  ["D^0.308 y = -7e7*y; y(-7.5) = 1; t = -7.5 .. 14", 1e-9],
  ["D^1.312 y = -0.126*y; y(0) = 1; y'(0) = 0; t = 0 .. 830000", 1e-5],
  ["D^0.8 y = -y; y(0) = 1; t = 0 .. 1e9", 1e-13],
])("rounding does not hold the steps down: %s", (text, rtol) => {
  expect(solve(parseModel(text), { rtol }).stats.steps).toBeLessThan(500);
});

test.each([{ rtol: 1e-4 }, { atol: 1e-6 }])("a slope that is steep only at zero does not mislead %j", (options) => {
  const model = parseModel("x' = 0; D^0.5 y = 1 + Gamma(1.5) - y/(1e-20 + y); x(0) = 1; y(0) = 0; t = 0 .. 4");
  expect(solve(model, options).at(0.25)[1]).toBeCloseTo(0.5, 3);
});

test("states that lie 40 decades apart do not spoil Newton's matrix", () => {
  const controller = new AbortController();
  const onProgress = ({ steps }) => steps > 500 && controller.abort();
  const options = { parameter: "beta2", order: 8, rtol: 1e-6, onProgress, signal: controller.signal };
  expect(() => perturb(models["hiv-endemic"], options)).not.toThrow();
});

test("the defaults give eight digits", () => {
  const { times, values } = reference("solutions").find(({ model }) => model === "rsv-seirs.fde");
  const solution = solve(models["rsv-seirs"]);
  expect(solution.stats.method).toBe("collocation");
  expect(
    relativeError(
      times.map((t) => solution.at(t)[2]),
      values.I,
    ),
  ).toBeLessThan(1e-8);
});

test("switches are stepped onto exactly, and followed by a small step", () => {
  const text = "D^0.8 y = -y*if(t > 30 and t < 45, 0.1, 0.01) + (sin(t/10) < -0.5); y(0) = 1; t = 0 .. 50";
  const times = [...solve(parseModel(text)).t];
  expect(times).toEqual(expect.arrayContaining([30, 45, 50]));
  expect(times[times.indexOf(30) + 1] - 30).toBeLessThan(1e-3);
  expect(Math.min(...times.map((t) => Math.abs(t - (70 * Math.PI) / 6)))).toBeLessThan(2e-14);
});

test.each([
  ["y' = if(t > 5, 1e6*exp(-1e6*(t - 5)), 0)", 2],
  ["y' = 1e7*exp(-1e7*t)", 2],
  ["y' = exp(-((t - 7.3)/1e-4)^2)/(1e-4*sqrt(pi))", 2],
  ["y' = floor(t) + (t == 3) + (t >= 10) + (t <= 0)", 46],
  ["y' = (mod(t, 0.1) < 1e-6)*1e4", 2],
  ["y' = (t > 0.1 + 0.2) - (t > 0.3) + max(0, t - 9) + abs(t - 5)", 26.5],
])("nothing in the forcing is stepped over: %s", (equation, exact) => {
  const end = solve(parseModel(`${equation}; y(0) = 1; t = 0 .. 10`), { times: [10] }).get("y");
  expect(relativeError(end, [exact])).toBeLessThan(1e-7);
});

test("the model is never evaluated outside the span", () => {
  const seen = [];
  const rhs = (t, y, dy) => {
    seen.push(t);
    dy[0] = -y[0] + Math.sqrt(t - 0.1) + Math.sqrt(0.7 - t);
  };
  const model = defineModel({
    states: ["y"],
    orders: 0.4,
    initial: [1],
    span: [0.1, 0.7],
    breakpoints: [0, 0.1, 0.7, 9],
    rhs,
  });
  for (const options of [{ rtol: 1e-10 }, { steps: 33 }, { method: "pece", h: 0.07 }]) solve(model, options);
  expect([Math.min(...seen), Math.max(...seen)]).toEqual([0.1, 0.7]);
});

test("an epidemic that all but dies out comes back on time", () => {
  const model = parseModel("I' = -150*cos(t)*I; I(0) = 1; t = 0 .. 3.2");
  const solution = solve(model, { rtol: 1e-9 });
  expect(
    relativeError(
      solution.get("I"),
      solution.t.map((t) => Math.exp(-150 * Math.sin(t))),
    ),
  ).toBeLessThan(1e-8);
});

test("atol is honoured, for all states or for each", () => {
  const model = parseModel("x' = -x; y' = -y; x(0) = 1; y(0) = 1; t = 0 .. 25");
  const [relative, absolute, each] = [undefined, 1e-6, [1e-6, 0]].map((atol) => solve(model, { atol }));
  expect(absolute.stats.steps).toBeLessThan(0.7 * relative.stats.steps);
  expect(Math.max(...absolute.get("y").map((y, k) => Math.abs(y - Math.exp(-absolute.t[k]))))).toBeLessThan(1e-6);
  expect(relativeError(each.get("y").slice(-1), [Math.exp(-25)])).toBeLessThan(1e-7);
});

test("200 mildly coupled states need no factorisation", () => {
  const regions = Array.from({ length: 200 }, (_, i) => i);
  const lines = regions.map((i) => `D^0.9 y${i} = mean - 2*y${i}; y${i}(0) = ${i === 0 ? 200 : 0}`);
  const model = parseModel(`mean = (${regions.map((i) => `y${i}`).join(" + ")})/200\n${lines.join("\n")}\nt = 0 .. 5`);
  const solution = solve(model, { times: [5] });
  const exact = mittagLeffler(-(5 ** 0.9), 0.9) - mittagLeffler(-2 * 5 ** 0.9, 0.9);
  expect(relativeError(solution.get("y7"), [exact])).toBeLessThan(1e-7);
  expect(solution.stats.factorizations).toBe(0);
});
