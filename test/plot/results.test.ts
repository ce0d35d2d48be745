import { describe, expect, test } from "vitest";
import {
  analyze,
  defineModel,
  fit,
  models,
  optimalControl,
  parseModel,
  perturb,
  readData,
  solve,
  sweep,
} from "../../src/index.js";
import { contourOf } from "../../src/plot/layout/heat.js";
import { plot } from "../../src/plot.js";
import { prepare } from "../../src/results/figures/prepare.js";
import { curvesOf, textsOf } from "./read-svg.js";

const panelsOf = (result, options = {}) => prepare(result, options)[0].panels;
const LORENZ = parseModel(
  "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = 1; y(0) = 1; z(0) = 1; t = 0 .. 20",
);
const SIR = parseModel(`beta = 0.5; gamma = 0.2; idle = 1; S' = -beta*S*I; I' = beta*S*I - gamma*I; R' = gamma*I
  S(0) = 0.99; I(0) = 0.01; R(0) = 0; t = 0 .. 60; infected I`);

/** How often values pass from below −size/2 to above size/2. */
function swings(values, size = 1) {
  const sides = Array.from(values).filter((y) => Math.abs(y) > size / 2);
  return sides.filter((y, k) => y > 0 && !(sides[k - 1] > 0)).length;
}

describe("500 periods, which 501 samples would draw flat", () => {
  const WAVE = "a = 0; y' = 2*pi*cos(2*pi*t) - a*y; y(0) = 0; t = 0 .. 500";

  test.each([
    ["a solution", () => solve(parseModel(WAVE), { rtol: 1e-5 })],
    ["a solution that kept only samples", () => solve(parseModel(WAVE), { samples: 501, rtol: 1e-5 })],
    ["a sweep", () => sweep(parseModel(WAVE), { vary: { a: [0, 1e-3] }, trajectories: true, rtol: 1e-5 })],
    ["a series", () => perturb(parseModel(WAVE), { parameter: "a", order: 0, samples: 501, rtol: 1e-5 })],
  ])("show in the plot of %s", (_, result) => {
    for (const { y } of panelsOf(result())[0].series) expect(swings(y)).toBe(500);
  });

  test("show in a derived quantity that the steps know nothing of", () => {
    const solution = solve(parseModel("y' = 0; y(0) = 1; t = 0 .. 512; season = sin(2*pi*t)"));
    expect(swings(panelsOf(solution, { columns: ["season"] })[0].series[0].y)).toBe(512);
  });

  test("show in a fitted curve", () => {
    const model = parseModel("a = 2; y' = a*2*pi*cos(2*pi*t); y(0) = 0; t = 0 .. 400");
    const data = readData("t,y\n0.25,1.01\n0.75,-0.99\n1.25,1\n400,0", { columns: ["y"] });
    const result = fit(model, data, { free: { a: [0.5, 2] }, observe: { y: "y" }, starts: 1, rtol: 1e-5 });
    expect(swings(panelsOf(result)[0].series.find(({ kind }) => kind === "line").y)).toBe(400);
  });

  test("are averaged in a map, which says so", () => {
    const array = parseModel("u[i]' = 2*pi*cos(2*pi*t) for i in 1..13; u[i](0) = 0 for i in 1..13; t = 0 .. 200");
    const [{ panels, note }] = prepare(solve(array, { rtol: 1e-5 }), {});
    expect(Math.max(...panels[0].values.map(Math.abs))).toBeLessThan(0.05);
    expect(note).toContain("a mean over its time");
  });
});

describe("both sides of a jump", () => {
  const DOSE = "k = 1; y' = -k*y; y(0) = 1; t = 0 .. 3; at 1.0007: y = y + 1";
  const near = ({ x, y }) => Array.from(y).filter((_, k) => Math.abs(x[k] - 1.0007) < 1e-6);
  const expectJump = (series, digits) => {
    const before = Math.exp(-1.0007);
    expect([near(series)[0], near(series).at(-1)]).toEqual([before, before + 1].map((y) => expect.closeTo(y, digits)));
  };

  test("are drawn for a solution and a sweep", () => {
    expectJump(panelsOf(solve(parseModel(DOSE), { samples: 4 }))[0].series[0], 6);
    expectJump(panelsOf(sweep(parseModel(DOSE), { vary: { k: [1, 2] } }))[0].series[0], 6);
  });

  test("are drawn for a fit, whose band stays narrow there", () => {
    const rows = [0.5, 1.5, 2, 3].map((t) => `${t},${Math.exp(-t) + (t > 1 ? Math.exp(1.0007 - t) : 0)}`);
    const data = readData(`t,y\n${rows.join("\n")}`, { columns: ["y"] });
    const { curve } = fit(parseModel(DOSE), data, { free: { k: [0.5, 2] }, observe: { y: "y" } }).series[0];
    expectJump({ x: curve.t, y: curve.y }, 4);
    expect(Math.max(...curve.upper.map((upper, k) => upper - curve.lower[k]))).toBeLessThan(1e-3);
  });
});

test("a solution is drawn as it was solved, though its options change afterwards", () => {
  const options = { params: { k: 2 }, samples: 3 };
  const solution = solve(parseModel("k = 1; y' = -k*y; y(0) = 1; t = 0 .. 1"), options);
  options.params.k = 5;
  expect(panelsOf(solution)[0].series[0].y.at(-1)).toBeCloseTo(Math.exp(-2), 7);
});

test("curves that swing often get a panel each, unless one is asked for", () => {
  const solution = solve(LORENZ);
  expect(panelsOf(solution).map(({ y }) => y.label)).toEqual(["x", "y", "z"]);
  expect(panelsOf(solution, { panels: "one" })).toHaveLength(1);
  expect(panelsOf(solve(models.spiral), { panels: "each" })).toHaveLength(2);
});

test("after leaves the transient out of curves and orbits", () => {
  const helix = solve(parseModel("x' = -y; y' = x; z' = 1; x(0) = 1; y(0) = 0; z(0) = 0; t = 0 .. 30"));
  const [{ x: t, y: z }] = panelsOf(helix, { columns: ["z"], after: 12.5 })[0].series;
  expect([t[0], z[0], t.at(-1)]).toEqual([12.5, expect.closeTo(12.5, 9), 30]);
  const [orbit] = panelsOf(helix, { phase: ["x", "y", "z"], after: 12.5 })[0].series;
  const drawn = [...orbit.z.keys()].filter((k) => !Number.isNaN(orbit.z[k]));
  expect([orbit.z[0], orbit.z.at(-1)]).toEqual([12.5, 30].map((end) => expect.closeTo(end, 6)));
  expect(drawn.length).toBeGreaterThan(500);
  for (const k of drawn)
    expect(Math.hypot(orbit.x[k] - Math.cos(orbit.z[k]), orbit.y[k] - Math.sin(orbit.z[k]))).toBeLessThan(1e-5);

  // From above, a helix is a circle.
  const [points] = curvesOf(plot(helix, { phase: ["x", "y", "z"], view: [-90, 90] }));
  const [across, up] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [left, right, top, foot] = [across, up].flatMap((values) => [Math.min(...values), Math.max(...values)]);
  for (const [x, y] of points) {
    expect(Math.abs(Math.hypot(x - (left + right) / 2, y - (top + foot) / 2) - (right - left) / 2)).toBeLessThan(0.5);
  }
});

test("a heat map has the line R0 = 1, though R0 is not reported", () => {
  const grid = { from: 0.1, to: 0.5, count: 5 };
  const result = sweep(SIR, { vary: { beta: { ...grid, from: 0.15, to: 0.55 }, gamma: grid }, report: "max(I)" });
  const ends = contourOf(panelsOf(result)[0]).flat();
  expect(ends.length).toBeGreaterThan(6);
  // The cells reach from 0.05 to 0.55 in gamma, and from 0.1 to 0.6 in beta.
  for (const [across, up] of ends) expect(Math.abs(0.1 + 0.5 * up - (0.05 + 0.5 * across))).toBeLessThan(0.013);
  expect(textsOf(plot(result))).toEqual(expect.arrayContaining(["R₀ = 1", "β", "γ"]));
});

describe("a sample", () => {
  const vary = { beta: { from: 0.3, to: 0.9 }, gamma: { from: 0.1, to: 0.25 }, idle: { from: 0, to: 1 } };
  const result = sweep(SIR, { vary, sample: 60, report: "r0" });

  test("has a bar for each correlation, the longest on top", () => {
    const [{ y, series }] = panelsOf(result, { prcc: true });
    const bars = series.filter(({ kind }) => kind === "bars");
    const drawn = bars.flatMap((group) => group.y.map((place, k) => [y.categories[place], group.x[k]]));
    expect(Object.fromEntries(drawn)).toEqual(
      Object.fromEntries(result.prcc("r0").map((one) => [one.parameter, one.prcc])),
    );
    expect(y.categories[0]).toBe("idle");
  });

  test("names each shade of its bands, with a key as dark as the shade", () => {
    const svg = plot(result, { columns: ["I"] });
    expect(textsOf(svg)).toEqual(expect.arrayContaining(["5–95%", "25–75%", "median"]));
    const opacities = [...new Set(svg.match(/(?<=fill-opacity=")[\d.]+/g))].map(Number).sort();
    expect(opacities).toEqual([0.22, 1 - 0.78 ** 2].map((opacity) => expect.closeTo(opacity, 6)));
  });
});

test("the sector has edges at the order and at the critical order", () => {
  // The eigenvalues are 1 ± i√3, at 60 degrees.
  const model = parseModel("D^0.5 x = x - 3*y; D^0.5 y = x + y; x(0) = 1; y(0) = 0; t = 0 .. 1");
  const [{ title, series }] = panelsOf(analyze(model));
  const angleOf = (wanted) => series.filter(({ kind }) => kind === wanted).map(({ x, y }) => Math.atan2(y[0], x[0]));
  expect([...angleOf("line"), ...angleOf("dashed")]).toEqual([4, 3].map((n) => expect.closeTo(Math.PI / n, 9)));
  expect(title).toContain("stable; critical order 0.667");
});

test("an analysis has bars for the sensitivities of R0 = beta/gamma", () => {
  const { y, series } = panelsOf(analyze(SIR)).at(-1);
  const bars = series.filter(({ kind }) => kind === "bars").map((one) => [y.categories[one.y[0]], one.x[0]]);
  expect(Object.fromEntries(bars)).toEqual({ beta: expect.closeTo(1, 6), gamma: expect.closeTo(-1, 6) });
});

test("a control is drawn as it is known to be", () => {
  // u = −tanh(1 − t)·x, with x = cosh(1 − t)/cosh 1.
  const model = parseModel("control u; x' = u; x(0) = 1; t = 0 .. 1; minimize integral(x^2 + u^2)");
  const result = optimalControl(model, { samples: 2 });
  const [{ x, y }] = panelsOf(result, { phase: ["x", "u"] })[0].series;
  for (let k = 0; k < x.length; k++) expect(x[k] ** 2 - y[k] ** 2).toBeCloseTo(Math.cosh(1) ** -2, 3);
  expect(textsOf(plot(result))).toEqual(expect.arrayContaining(["with control", "without", "u", "x"]));
});

test("a solution that went through JSON is drawn as the solution is, from its nodes or else from its rows", () => {
  const curveOf = (solution) => panelsOf(solution, { columns: ["y1"] })[0].series[0];
  const copyOf = (solution) => JSON.parse(JSON.stringify(solution));
  const whole = solve(models.spiral).resample(9);
  expect(curveOf(whole).y.length).toBeGreaterThan(100);
  expect(curveOf(copyOf(whole))).toEqual(curveOf(whole));
  const sampled = solve(models.spiral, { samples: 9 });
  expect(curveOf(copyOf(sampled)).y).toEqual(sampled.get("y1"));
});

test.each(["__proto__", "constructor", "toString"])("a state called %s is only a name", (name) => {
  const before = [Object.prototype, Object, Object.prototype.toString].map(Object.getOwnPropertyNames);
  const model = parseModel(`${name}' = -${name}; y' = -y; ${name}(0) = 1; y(0) = 2; t = 0 .. 1`);
  const bars = analyze(
    parseModel(`${name} = 2; S' = -S*I; I' = S*I - ${name}*I; S(0) = 1; I(0) = 0; t = 0 .. 1; infected I`),
  );
  const svgs = [{}, { panels: "each" }, { phase: [name, "y", name] }].map((options) => plot(solve(model), options));
  for (const svg of [...svgs, plot(bars)]) {
    expect(textsOf(svg)).toContain(name);
    expect(svg).not.toMatch(/\[object|undefined|NaN/);
  }
  expect([Object.prototype, Object, Object.prototype.toString].map(Object.getOwnPropertyNames)).toEqual(before);
});

test.each([
  [() => plot(models.spiral), "expected the result of solve"],
  [() => plot(Promise.resolve()), "Await it first"],
  [() => plot(solve(SIR), { titel: "" }), 'Did you mean "title"'],
  [() => plot(solve(SIR), { phase: "S,I" }), "expected two names"],
  [() => plot(analyze(SIR), { after: 1 }), "after does not apply to the plot of an analysis"],
  [() => plot(sweep(SIR, { vary: { beta: [1, 2] } }), { prcc: true }), "prcc needs a sample"],
])("bad input %# is refused", (call, message) => expect(call).toThrow(message));

test("a function model's figure has the solution's numbers, though its closure has changed", () => {
  let rate = 1;
  const rhs = (_t, [y], dy) => void dy.fill(-rate * y);
  const solution = solve(defineModel({ states: ["y"], orders: 1, initial: [1], span: [0, 1], rhs }), { samples: 9 });
  const before = plot(solution);
  rate = 5;
  expect(plot(solution)).toBe(before);
});
