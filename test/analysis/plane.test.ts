import { expect, onTestFinished, test, vi } from "vitest";
import { Tracer } from "../../src/analysis/bifurcation/plane/trace.js";
import { analyze, bifurcate, models, parseModel, toCsv } from "../../src/index.js";
import { seededRandom } from "../../src/numerics/random.js";
import { plot } from "../../src/plot.js";

const diagram = (text, vary) => bifurcate(parseModel(`${text}; t = 0 .. 1`), { vary });
const worst = ({ points }, gap) => Math.max(...points.map((point) => Math.abs(gap(point.values, point))));

function isShaded({ stable }, x, y) {
  return stable.some(({ values, low, high }) => {
    const k = values.findIndex((value) => value >= x);
    const at = (side) => side[k - 1] + ((side[k] - side[k - 1]) * (x - values[k - 1])) / (values[k] - values[k - 1]);
    return k > 0 && y >= at(low) && y <= at(high);
  });
}

/** Compares the shading at random places with a margin, which is positive where an equilibrium is stable. */
function expectShading(result, margin, places = 200) {
  const random = seededRandom(3);
  for (let k = 0; k < places; k++) {
    const [x, y] = [result.range, result.second.range].map(({ from, to }) => from + random() * (to - from));
    const value = margin(x, y);
    if (Math.abs(value) > 0.01) expect(isShaded(result, x, y), `${x}, ${y}`).toBe(value > 0);
  }
  expect(result.warnings).toEqual([]);
}

test("the critical delay of the logistic equation against its order", () => {
  const text = "alpha = 0.9; tau = 0.2; D^alpha y = 3.5*y*(1 - y(t - tau)/19); y(0) = 18";
  const result = diagram(text, { alpha: [0.5, 1], tau: [0.01, 0.55] });
  const critical = (alpha) => (Math.PI * (1 - alpha / 2)) / 3.5 ** (1 / alpha);
  const [curve, ...others] = result.curves;
  expect([curve.kind, others]).toEqual(["hopf", []]);
  expect([0, -1].map((k) => curve.points.at(k).values.alpha).sort()).toEqual([0.5, 1]);
  expect(worst(curve, ({ alpha, tau }) => tau / critical(alpha) - 1)).toBeLessThan(1e-8);
  expect(worst(curve, ({ alpha }, { period }) => period - (2 * Math.PI) / 3.5 ** (1 / alpha))).toBeLessThan(1e-8);
  expectShading(result, (alpha, tau) => critical(alpha) - tau);
  expect(plot(JSON.parse(JSON.stringify(result)))).toContain("Hopf points");
  expect(toCsv(result)).toMatch(/^curve,kind,alpha,tau,y,period,changes_stability\n1,hopf,/);
});

test("only the first Hopf point of a delay changes stability, in one parameter and in two", () => {
  const text = "k = 1; tau = 1; y' = -k*y(t - tau); y(0) = 1";
  expect(diagram(text, { tau: [0, 9] }).points).toMatchObject([
    { value: expect.closeTo(Math.PI / 2, 9), changesStability: true },
    { value: expect.closeTo(2.5 * Math.PI, 9), changesStability: false },
  ]);
  const result = diagram(text, { k: { from: 0.5, to: 2, log: true }, tau: [0, 5] });
  expect(result.curves).toHaveLength(2);
  for (const curve of result.curves)
    expect(worst(curve, ({ k, tau }, point) => k * tau - (point.changesStability ? 0.5 : 2.5) * Math.PI)).toBeLessThan(
      1e-8,
    );
  expectShading(result, (k, tau) => Math.PI / 2 - k * tau);
});

test("a low order has all its Hopf points, and no false jumps", () => {
  const { points, warnings } = diagram("a = 1; D^a y = -2*y(t - 0.025); y(0) = 1", { a: [0.085, 1] });
  const turns = points.map(({ value }) => (0.025 * 2 ** (1 / value) - Math.PI * (1 - value / 2)) / (2 * Math.PI));
  expect(turns.reverse().slice(0, 8)).toEqual([0, 1, 2, 3, 4, 5, 6, 7].map((k) => expect.closeTo(k, 6)));
  expect(warnings.join()).not.toContain("Stability changes at");
});

test("two folds meet in a cusp", () => {
  const result = diagram("a = 0; b = 1; x' = a + b*x - x^3; x(0) = 1", { a: [-1, 1], b: [-1, 2] });
  expect(result.curves.map(({ kind }) => kind)).toEqual(["fold", "fold"]);
  for (const curve of result.curves) {
    expect(worst(curve, ({ a, b }) => 27 * a * a - 4 * b ** 3)).toBeLessThan(1e-7);
    expect(Math.min(...curve.points.map(({ values }) => values.b))).toBeLessThan(1e-3);
  }
  expectShading(result, () => 1);
});

test("a Hopf curve ends on a fold, at Bogdanov and Takens' point", () => {
  const result = diagram("a = 0; b = 1; x' = y; y' = a + b*x + x^2 - x*y; x(0) = 1; y(0) = 0", {
    a: [-1, 1],
    b: [-2, 2],
  });
  const [hopf, fold] = ["hopf", "fold"].map((kind) => result.curves.find((curve) => curve.kind === kind));
  expect(worst(hopf, ({ a }) => a)).toBeLessThan(1e-7);
  expect(worst(fold, ({ a, b }) => 4 * a - b * b)).toBeLessThan(1e-7);
  for (const { values, changesStability } of fold.points) expect(changesStability).toBe(values.b < 0);
  expectShading(result, (a, b) => Math.min(a, -b, (b * b) / 4 - a));
});

test("a closed curve is followed once round", () => {
  const text = "a = 0; b = 1; r = 1 - (a - 0.3)^2 - b^2; x' = r*x - y; y' = x + r*y; x(0) = 1; y(0) = 0";
  const result = diagram(text, { a: [-2, 2], b: [-2, 2] });
  const [{ points }, ...others] = result.curves;
  expect([points.at(-1), others]).toEqual([points[0], []]);
  expectShading(result, (a, b) => (a - 0.3) ** 2 + b * b - 1);
});

test("branches that cross away from 0", () => {
  const { curves } = diagram("a = 0; b = 1; D^0.8 x = (x - b)*(a - x); x(0) = 1", { a: [-1, 1], b: [-2, 2] });
  expect(curves.map(({ kind }) => kind)).toEqual(["branch"]);
  expect(worst(curves[0], ({ a, b }) => a - b)).toBeLessThan(1e-8);
});

test("an epidemic has its branch points at R0 = 1, and is shaded where analyze finds it stable", () => {
  const model = models["hiv-screening-delay"];
  const at = (beta1, tau) => analyze(model, { params: { theta: 0.5, beta1, tau } });
  const result = bifurcate(model, { vary: { beta1: [1e-6, 1e-4], tau: [0, 8] }, params: { theta: 0.5 } });
  const { values } = result.curves.find(({ kind }) => kind === "branch").points[10];
  expect(at(values.beta1, values.tau).r0).toBeCloseTo(1, 8);
  expectShading(
    result,
    (...place) => (at(...place).equilibria.some(({ stability }) => stability === "stable") ? 1 : -1),
    15,
  );
});

test("the shading also ends where no bifurcation does: at the singular rate of CF, and at negative states", () => {
  const growth = diagram("operator CF; alpha = 0.5; r = 1; D^alpha x = r*x; x(0) = 0", {
    alpha: [0.2, 0.9],
    r: [0.5, 4],
  });
  expect(growth.curves).toEqual([]);
  expectShading({ ...growth, warnings: [] }, (alpha, r) => (1 - alpha) * r - 1);
  const model = parseModel("a = 1; b = 1; x' = a - b^2 - x; x(0) = 1; t = 0 .. 1");
  expectShading(bifurcate(model, { vary: { a: [-1, 1], b: [-1, 2] }, nonNegative: true }), (a, b) => a - b * b);
});

test("a region is not shaded across a curve that was lost", () => {
  const locate = vi.spyOn(Tracer.prototype, "locate").mockReturnValue(undefined);
  onTestFinished(() => locate.mockRestore());
  // Only the corner with r·tau > π/2 is unstable.
  const result = diagram("r = 1; tau = 1; y' = -r*y(t - tau); y(0) = 1", { r: [0.1, 1], tau: [0.1, 1.7] });
  expect(isShaded(result, 0.99, 1.69)).toBe(false);
  expect(result.warnings.join()).toMatch(/could not be followed.*not marked as stable/);
});
