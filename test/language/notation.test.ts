import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { analyze, fit, mittagLeffler, models, parseModel, perturb, solve, sweep } from "../../src/index.js";
import { rewriteModel } from "../../src/language/rewrite.js";
import { relativeError, thrownBy } from "../support/reference.js";

const read = (name) => readFileSync(new URL(`../cases/notation/${name}`, import.meta.url), "utf8");
const CASES = JSON.parse(read("expected.json"));
const REST = "\ny' = 0; y(0) = 0; t = 0 .. 1";
const last = (text, name = "y", options = {}) => solve(parseModel(text), options).get(name).at(-1);

function expectCase(model, { times, values, tolerance, r0 }) {
  const solution = solve(model, { times, rtol: 1e-10 });
  for (const name in values) expect(relativeError(solution.get(name), values[name])).toBeLessThan(tolerance);
  if (r0) expect(relativeError([analyze(model).r0], [r0])).toBeLessThan(tolerance);
}

test.each(CASES)("$file", (entry) => expectCase(parseModel(read(entry.file)), entry), 60_000);

test.each(["diffusion", "age-groups"])(
  "the built-in %s",
  (name) => expectCase(models[name], { ...CASES.find(({ file }) => file === `${name}.fde`), r0: undefined }),
  60_000,
);

/** The middle of the rod, where the sine is an eigenvector of the differences. */
const middle = (n) => mittagLeffler(-((2 * (n + 1) * Math.sin(Math.PI / 2 / (n + 1))) ** 2), 0.7);

describe("indices", () => {
  test("a plate follows its exact solution", () => {
    const plate = `n = 5; h = 1/(n + 1)
      at(i, j) = if(1 <= i <= n and 1 <= j <= n, u[i, j], 0)
      D^0.7 u[i, j] = (at(i - 1, j) + at(i + 1, j) + at(i, j - 1) + at(i, j + 1) - 4*u[i, j])/h^2 for i in 1..n for j in 1..n
      u[i, j](0) = sin(pi*i*h)*sin(pi*j*h) for i in 1..n, j in 1..n; t = 0 .. 1`;
    expect(last(plate, "u[3, 3]")).toBeCloseTo(mittagLeffler(-2 * (12 * Math.sin(Math.PI / 12)) ** 2, 0.7), 8);
  });

  test("a test on an index follows the parameters in it", () => {
    const model = parseModel(`n = 2; k = 1; a[i] = if(i < n, 1, 2) + if(i > k, 10, 20) for i in 1..n${REST}`);
    expect(solve(model, { params: { n: 3, k: 2.5 } }).params).toMatchObject({ "a[1]": 21, "a[2]": 21, "a[3]": 12 });
  });

  test("each element may have its own order, and initial values may come as an array", () => {
    const text = "a = [0.5, 1]; D^a[i] u[i] = -u[i] for i in 1..2; u(0) = [1, 2]; t = 0 .. 1";
    expect(relativeError(solve(parseModel(text)).at(1), [0.427583576155807, 2 / Math.E])).toBeLessThan(1e-7);
  });

  test("elements are set like any name", () => {
    const model = parseModel("k = [[1, 2], [3, 4]]; du[i]/dt = -k[i, 2]*u[i] for i in 1..2; u(0) = [1, 1]; t = 0..1");
    const solution = solve(model, { params: { "k[2, 2]": 1, "u[1](0)": 5 } });
    expect(relativeError(solution.at(1), [5 * Math.exp(-2), Math.exp(-1)])).toBeLessThan(1e-7);
    expect(() => solve(model, { params: { k: 1 } })).toThrow("from k[1,1] to k[2,2]");
    expect(() => solution.get("u[3]")).toThrow("from u[1] to u[2]");
  });

  test("a size can be set and swept, but not fitted", () => {
    const solution = solve(models.diffusion, { params: { n: 9 } });
    expect(solution.states).toHaveLength(9);
    expect(solution.get("middle").at(-1)).toBeCloseTo(middle(9), 8);
    const study = sweep(models.diffusion, { vary: { n: [3, 7, 2.5] }, report: ["final(middle)", "min(u[5])"] });
    expect(study.get("final(middle)")[1]).toBeCloseTo(middle(7), 8);
    expect(study.run(0).status).toMatch(/"u\[5\]" is no single/);
    expect(study.run(2).status).toMatch(/n = 2.5: an index must be a whole number/);
    const data = { t: [0.5, 1], columns: { m: [0.1, 0.05] } };
    expect(() => fit(models.diffusion, data, { free: { n: [3, 9] }, observe: { middle: "m" } })).toThrow(
      /set or swept/,
    );
  });

  test("elements are fitted, and the saved text has their values", () => {
    const text = "k[i] = 1 for i in 1..2; w = [1, 1]; u[i]' = -k[i]*u[i] for i in 1..2; u(0) = [1, 1]; t = 0 .. 3";
    const t = [0.5, 1, 2, 3];
    const data = { t, columns: { b: t.map((time) => 2 * Math.exp(-0.3 * time)) } };
    const result = fit(parseModel(text), data, { free: { "k[2]": true, "u[2](0)": true }, observe: { "u[2]": "b" } });
    const saved = parseModel(result.source);
    expect(relativeError([saved.params["k[1]"], saved.params["k[2]"], ...saved.initial], [1, 0.3, 1, 2])).toBeLessThan(
      1e-6,
    );
    expect(rewriteModel(text, { "w[2]": 7 })).toContain("w = [1, 7]");
  });

  test.each([
    ["x = sum(i*j for i in 1..3 for j in 1..i)", 25],
    ["x = sum(i for i in 2..1)", 0],
    ["a = [1, 2]; b = [3, 4]; x = sum(a*b) + sum(a)", 14],
    ["dot(p, q) = sum(p*q); a = [1, 2]; x = dot(a, a)", 5],
    ["f[1] = 1; f[i] = i*f[i - 1] for i in 2..5; x = f[5]", 120],
    ["sum = 2; ln = 3; for = 4; in = 5; x = sum*ln + for*in", 26],
    ["f(x) = 2*x; g(x, y) = f(y) - x; x = g(1, g(0, 2))", 7],
    ["x = heaviside(0) + heaviside(-1) + ln(exp(2)) + floor(log10(1000))", 6],
    ["x = mittagLeffler(1, 1, 2) - exp(1)", -1],
    ["x = interpolate(-1, [0, 1], [2, 4]) + interpolate(0.25, [0, 1], [2, 4]) + interpolate(9, [0, 1], [2, 4])", 8.5],
    ["a = 3; x = a.*2.^2./6 % a comment", 2],
    ["x = 1 + ...\n 2 + \\\n 3 +\n 4\n - 5", 5],
    ["β = 2; β′ = 3*β; x = β′ + β", 8],
    ["%{\nx = 1 (\n  %}\nx = 2\n%{", 2],
    ["b(t) = 1 + t; x = b(2)", 3],
  ])("in %s, x is %d", (text, value) => {
    expect(parseModel(text + REST).params.x).toBeCloseTo(value, 13);
  });

  test.each([
    ["a = [1, 2]; x = a[3]", /a\[3\] is not defined.*a\[1\] to a\[2\]/],
    ["a = [1, 2]; x = a[0]", /counts from 0/],
    ["a = [1, 2]; x[i] = a[i/2] for i in 1..2", /whole number, but this is 0.5 \(for i = 1\)/],
    ["a = [1, 2]; x = a[y]", /cannot depend on y/],
    ["a = [1, 2]; x = 2*a", /a is an array/],
    ["a[i] = 1 for i in 1..3; a[2] = 5", /a\[2\] is already given/],
    ["u[i]' = 1 for i in 1..3; u[i](0) = 0 for i in 1..2", /u\[3\] has no initial value/],
    ["u[i]' = 1 for i in 1..3; u(0) = 1", /Write "u\[i\]\(0\) = … for i/],
    ["a = [[1, 2], [3]]", /rows differ in length/],
    ["f(x) = g(x); g(x) = f(x)", /f calls itself \(f → g → f\)/],
    ["f(x) = x; z = f(1, 2)", /write f\(x\)/],
    ["x = interpolate(t, [1, 0], [1, 2])", /times must rise/],
    ["x = interpolate(t, [0, 1, 2], [1, 2])", /3 times but 2 values/],
    ["x = mittagLeffler(1, -1)", /comes out as NaN/],
    ["u[i]' = 1 for i in 1..1e9", /limit of [\d,]+ states/],
    ["x = sum(1 for i in 1..1e4 for j in 1..1e4)", /would expand past/],
    ["f(n) = sum(i*j for i in 1..n for j in 1..n); x = f(5000)", /would expand past/],
    ["a[i] = 1 for i in 1..1e4; b[i] = sum(i*a) for i in 1..1e4", /would expand past/],
    [
      `f0(x) = x\n${Array.from({ length: 60 }, (_, k) => `f${k + 1}(x) = f${k}(f${k}(x))`).join("\n")}\nz = f60(1)`,
      /would expand/,
    ],
  ])("bad input is explained: %#", (text, message) => {
    expect(thrownBy(() => parseModel(text + REST))).toMatchObject({
      name: "ModelError",
      message: expect.stringMatching(message),
    });
  });
});

describe("functions", () => {
  test("N(0) follows the initial values", () => {
    const text = "N = x + y; x' = 1; y' = N(0); x(0) = 1; y(0) = 2; t = [0, 1]";
    expect(last(text, "y", { params: { "x(0)": 5 } })).toBeCloseTo(9, 10);
  });

  test("a formula in t may be shifted", () => {
    expect(last("b = t^2; y' = b(t - 1); y(0) = 0; t = 0 .. 3")).toBeCloseTo(3, 10);
  });

  test("no knot of interpolate is stepped over", () => {
    const text = "y' = interpolate(t, [50, 50.001, 50.002], [0, 1000, 0]); y(0) = 0; t = 0 .. 100";
    expect(last(text)).toBeCloseTo(1, 8);
  });

  test("the solver finds where a Mittag-Leffler function crosses a level", () => {
    const solution = solve(parseModel("y' = mittagLeffler(-t, 1) > 0.5; y(0) = 0; t = 0 .. 1"));
    expect([solution.at(1)[0], solution.warnings]).toEqual([expect.closeTo(Math.LN2, 10), []]);
  });

  test("the Mittag-Leffler function has a series", () => {
    const model = parseModel("eps = 0; y' = mittagLeffler(1 + eps, 1, 2); y(0) = 0; t = 0 .. 1");
    const series = perturb(model, { parameter: "eps", order: 2, times: [1] });
    // (eᶻ − 1)/z, and its derivatives at z = 1.
    const coefficients = [0, 1, 2].map((k) => series.coefficient("y", k)[0]);
    expect(relativeError(coefficients, [Math.E - 1, 1, (Math.E - 2) / 2])).toBeLessThan(1e-9);
  });

  test("tEnd supplies a missing span, from the time of the initial values", () => {
    expect(parseModel("y' = 1; y(2) = 0 # end", { tEnd: 5 }).span).toEqual([2, 5]);
    expect(parseModel(REST, { tEnd: 5 }).span).toEqual([0, 1]);
  });
});

test.each([
  String.raw`{}^C_0 D_t^\alpha y(t) &= -\frac{\beta_1 k}{2} y(t), \\`,
  String.raw`\begin{equation}\left\{\begin{array}{l} ^{C}_{0}D^{\alpha}_{t} y = -\beta_1y \end{array}\right.\end{equation}`,
  String.raw`$$ \frac{d^\alpha y}{dt^\alpha} = \beta_{1}\left(1 - y\right) - \beta_1 e^{0} \label{a} $$`,
  String.raw`{ }^{C}\mathcal{D}_{0^+}^{\alpha} y = k(1 - y) \\ \quad + y - k.`,
  String.raw`\prescript{C}{0}{D}_t^{\alpha} y = -y`,
  String.raw`\partial_t^\alpha y = -\mu^* y k^{\ast}; \mu^* = 2; k_star = 0.5`,
  "D^alpha_t y = -y",
  String.raw`{}_C D_{0,t}^{\frac12} y = -\frac k2 y + \frac\alpha{2} - \tfrac14`,
  String.raw`{}^C_{t_0} D_t^\alpha y = -y`,
])("%s is a relaxation", (equation) => {
  const text = `${equation}\n\\alpha = 0.5, \\quad \\beta_1 = 1; k = 2; y(0) = 1; t \\in [0, 1]`;
  expect(last(text)).toBeCloseTo(0.427583576155807, 7);
});

test("products without a sign are read only in LaTeX, and never where they are ambiguous", () => {
  expect(() => parseModel(`\\beta = 1\nx = 2 beta${REST}`)).toThrow(/operator is missing/);
  expect(() => parseModel(`\\beta = 1\nx = 1/2 \\beta${REST}`)).toThrow(/may or may not be under/);
});

describe("the scripts of a derivative in LaTeX", () => {
  const relaxation = (head, start = 0) => `${head} y = -y; y(${start}) = 1; t = ${start} .. ${start + 1}`;

  test.each([
    ["{}^C_1 D_t^{0.5}", 0, /lower limits belong at the span's start, t = 0, but this one is at 1/],
    ["{}^C D_{0,t}^{0.5}", 1, /t = 1, but this one is at 0/],
    ["D^{0.5}_{0+}", 1, /t = 1, but this one is at 0/],
    ["{}^{RL} D^{0.5}", 0, /Riemann–Liouville derivative may stand only beside a higher one/],
    ["{}_{RL} D_{0,t}^{0.5}", 0, /Riemann–Liouville derivative may stand only beside a higher one/],
    [String.raw`{}^C_{-\infty} D_t^{0.5}`, 0, /from the span's start to t/],
    ["{}^C_t D_b^{0.5}", 0, /from the span's start to t/],
    ["{}^{CF} D^{0.5} x = 0; x(0) = 0; {}^C D^{0.5}", 0, /one kind of derivative, and its first is CF/],
  ])("%s is refused on a span from %d", (head, start, reason) => {
    expect(() => parseModel(relaxation(head, start))).toThrow(reason);
  });

  test("may name the span's start, and a parameter D_0 has none", () => {
    expect(last(relaxation("D_0 = 2; k = D_0^2; {}^C_3 D_t^{0.5}", 3))).toBeCloseTo(0.427583576155807, 7);
  });

  test("choose the operator, unless a line does", () => {
    const underCF = Math.exp(-1 / 3) / 1.5;
    expect(last(relaxation("{}^{CF}_0 D_t^{0.5}"))).toBeCloseTo(underCF, 8);
    expect(last(relaxation("{}^{ABC}D^{0.5}"))).toBe(last(relaxation("operator ABC; D^0.5")));
    const overruled = solve(parseModel(relaxation("operator CF; {}^{ABC}D^{0.5}")));
    expect(overruled.at(1)[0]).toBeCloseTo(underCF, 8);
    expect(overruled.warnings[0]).toMatch('{}^{ABC}D is read under "operator CF"');
  });
});

test.each([
  [String.raw`\dot y = y(t - \tau); history y = 2t + \tau`, 1],
  // Σ 2^(−n(n − 1)/2)/n!
  [String.raw`\dot y = y\left(\frac{t}{2}\right)`, 2.271492555501061],
  [String.raw`f = \cos(t); \dot y = f(2\tau t) + f(1 + \tau)`, 1 + Math.sin(2) / 2 + 2 * Math.sin(1)],
  [String.raw`\dot y = y; at \frac\tau2: y = \frac12 y`, Math.E / 2],
  ["d = [1, 2]; u[i]' = u[3 - i](t - d[i]) for i in 1..2; u(0) = [0, 0]; history u[i] = i for i in 1..2; y' = u[1]", 2],
  ["u[i]' = 1 for i in 1..2; u(0) = [0, 0.5]; when u[i] > 0.8: u[i] = 0 for i in 1..2; y' = sum(u)", 1 + 0.34 + 0.44],
])("%s combines notations", (text, expected) => {
  const solution = solve(parseModel(`${text}\ntau = 1; y(0) = 1; t = 0 .. 1`));
  expect(solution.get("y").at(-1)).toBeCloseTo(expected, 8);
});
