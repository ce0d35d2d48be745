import { expect, test } from "vitest";
import { analyze, parseModel, solve, sweep } from "../../src/index.js";
import { renderSvg } from "../../src/plot/render/svg.js";
import { plot } from "../../src/plot.js";
import { curvesOf, sizeOf, textsOf, yReader } from "./read-svg.js";

/** A solution in which state k grows from 0 with the slope `slopes[k]`. */
const ramps = (slopes, end = 10) =>
  solve(
    parseModel(
      `${Object.entries(slopes)
        .map(([name, slope]) => `${name}' = ${slope}; ${name}(0) = 0`)
        .join("\n")}\nt = 0 .. ${end}`,
    ),
  );
const THREE = ramps({ S: 1, I: 100, R: 1e-2 });

test.each([
  ["alpha", "α"],
  ["beta1", "β₁"],
  ["beta_12", "β₁₂"],
  ["Lambda", "Λ"],
  ["alphabet", "alphabet"],
  ["delta_cases", "delta_cases"],
  ["I1", "I1"],
])("the name %s is drawn as %s", (name, drawn) => {
  expect(textsOf(plot(ramps({ [name]: 1 })))).toContain(drawn);
  expect(textsOf(plot(ramps({ [name]: 1 }), { greek: false }))).toContain(name);
});

test("a user's text is left alone, but for its markup", () => {
  const svg = plot(ramps({ mu_h: 1 }), { title: "Delta variant, \\beta_{1} = 2 day^{-1} <b>" });
  expect(textsOf(svg)).toContain("Delta variant, β₁ = 2 day−1 <b>");
  expect(svg).toContain('day<tspan dy="-4" font-size="9">−1</tspan><tspan dy="4"> &lt;b&gt;</tspan>');
  expect(svg).toContain('μ<tspan dy="3" font-size="9">h</tspan>');
});

test("an array's label goes to each element that has none of its own", () => {
  const groups = solve(parseModel("I[i]' = i for i in 1..2; I(0) = [0, 0]; t = 0 .. 1"));
  const texts = textsOf(plot(groups, { labels: { I: "Infected", "I[2]": "Adults" } }));
  expect(texts).toEqual(expect.arrayContaining(["Infected [1]", "Adults"]));
});

test("the exponents of a sweep are called λ, and differ in their dashes", () => {
  const model = parseModel("k = 1; x' = -k*x; y' = -3*y; x(0) = 1; y(0) = 1; t = 0 .. 9");
  const svg = plot(sweep(model, { vary: { k: [1, 2] }, report: ["lyapunov(1)", "lyapunov(2)"] }));
  expect(textsOf(svg)).toEqual(expect.arrayContaining(["λ₁", "λ₂"]));
  expect(svg).toMatch(/<path[^>]*#d55e00[^>]*stroke-dasharray/);
});

test("one y label for all panels leaves each its name, as a title", () => {
  const texts = textsOf(plot(THREE, { yLabel: "People", xLabel: "Days", labels: { I: "Infected" } }));
  expect(
    texts
      .filter((text) => /^\(?[A-Za-z]/.test(text))
      .sort()
      .join(" "),
  ).toBe("(a) (b) (c) Days Infected People People People R S");
  expect(textsOf(plot(THREE, { pick: ["b"], letters: false }))).toEqual(textsOf(plot(THREE, { columns: ["I"] })));
});

test("limits cut the axes, and the y axis follows what stays in view", () => {
  const svg = plot(ramps({ y: 3 }, 1000), { xLimits: [500, 502] });
  const [read, [points]] = [yReader(svg), curvesOf(svg)];
  expect([points[0][1], points.at(-1)[1]].map(read)).toEqual([1500, 1506].map((y) => expect.closeTo(y, 1)));
  expect(textsOf(plot(ramps({ y: 3 }), { yLimits: [null, 500] }))).toContain("500");
});

test("a figure has the size that is asked for, whatever its text size", () => {
  expect(sizeOf(plot(THREE, { width: "6in", height: "127mm", perRow: 3, fontSize: 7 }))).toEqual({
    width: 576,
    height: 480,
  });
  expect(() => plot(THREE, { height: 130 })).toThrow(/needs a height of \d+ pixels/);
});

test("each of twelve lines has its own dashes, and a grey figure has no colour", () => {
  const svg = plot(ramps(Object.fromEntries([..."ABCFGHIJKLMN"].map((name, k) => [name, k]))), {
    panels: "one",
    grey: true,
  });
  const lines = svg.match(/<path [^>]*stroke-width="1.5"[^>]*>/g);
  expect(new Set(lines.map((line) => /dasharray="[^"]*"/.exec(line)?.[0])).size).toBe(12);
  expect(svg.match(/#[0-9a-f]{6}/g).filter((color) => !/^#(..)\1\1$/.test(color))).toEqual([]);
});

test("the axes of a figure share one number format", () => {
  const ticksOf = (...tops) => {
    const panels = tops.map((top) => ({
      kind: "chart",
      x: { label: "" },
      y: { label: "" },
      series: [{ kind: "line", x: [0, 1], y: [0, top] }],
    }));
    return textsOf(renderSvg({ panels }));
  };
  expect(ticksOf(5e4)).toContain("40000");
  expect(ticksOf(5e4, 2e6)).toEqual(expect.arrayContaining(["4×10⁴", "0.5×10⁶", "1.0×10⁶", "2.0×10⁶"]));
  const legend = textsOf(
    plot(sweep(parseModel("k = 1; y' = k; y(0) = 0; t = 0 .. 1"), { vary: { k: [-2e-5, 1e-5] } })),
  );
  expect(legend).toContain("k = −2×10⁻⁵");
});

test.each([
  [{ labels: { J: "x" } }, 'nothing called "J"'],
  [{ yLabel: ["a", "b"] }, "2 y labels for 3 panels"],
  [{ pick: ["d"] }, "no panel d"],
  [{ view: [0, 0] }, "three dimensions"],
])("%j is an error, or a warning where one is asked for", (options, message) => {
  expect(() => plot(THREE, options)).toThrow(message);
  const warnings = [];
  expect(plot(THREE, { ...options, onWarning: (warning) => warnings.push(warning) })).toBe(plot(THREE));
  expect(warnings).toEqual([expect.stringContaining(message)]);
});

const GROWTH = parseModel("a = 1; b = 2; I' = a*I*(1 - I) - b*I; I(0) = 0.1; t = 0 .. 1; infected I");
const MAP = sweep(GROWTH, { vary: { a: [1, 2, 3], b: [1, 2, 3] }, report: ["r0", "max(I)"] });
const BARS = sweep(GROWTH, { vary: { a: { from: 1, to: 2 }, b: { from: 1, to: 2 } }, sample: 9, report: "r0" });

test.each([
  ["limits that miss a curve", ramps({ y: 1 }), { yLimits: [50, null] }, {}, "leave nothing in view"],
  ["limits that miss a map", MAP, { xLimits: [5, 6] }, {}, "leave nothing in view"],
  ["a logarithm across an even map", MAP, { logX: true }, {}, "does not apply to this map"],
  ["a logarithm of bars", BARS, { logX: true }, {}, "signs matter"],
  ["a logarithm of eigenvalues", analyze(GROWTH), { logY: true }, {}, "signs matter"],
  ["a crowded row", THREE, { perRow: 3 }, { width: "85mm" }, "room for only 2"],
])("%s: one warning, and the figure without that wish", (_, result, wish, others, message) => {
  const warnings = [];
  const svg = plot(result, { ...wish, ...others, onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([expect.stringContaining(message)]);
  expect(svg).toBe(plot(result, others));
});

test.each([
  ["$\\mathcal{R}_0 \\le 1$", "R₀ ≤ 1"],
  ["$\\beta_1$ and $I_\\mathrm{max}$", "β₁ and Imax"],
  ["People (\\times10^{3}), $10^5$", "People (×103), 105"],
  ["$5 to $10, or US$/day in US$", "$5 to $10, or US$/day in US$"],
  ["Cost ($) and gain ($) of run_1", "Cost ($) and gain ($) of run_1"],
])("the title %s reads %s", (title, drawn) => expect(textsOf(plot(THREE, { title }))).toContain(drawn));

test("a portrait on a logarithmic axis says what it leaves off, and marks no false start", () => {
  const model = parseModel("x' = 1; y' = 1; x(0) = 0; y(0) = -1; t = 0 .. 3");
  const textsFrom = (y) => textsOf(plot(solve(model, { params: { "y(0)": y } }), { phase: ["x", "y"], logY: true }));
  const said = (text) => text === "start" || text.includes("0 or less");
  expect(textsFrom(-1).filter(said)).toEqual([expect.stringContaining("0 or less")]);
  expect(textsFrom(1).filter(said)).toEqual(["start"]);
});

test.each([-60, 30, 130])("a small box seen from %d° has whole labels, and numbers that do not touch", (azimuth) => {
  const labels = { S: "Susceptible individuals", I: "Symptomatic infectious (people)", R: "Recovered individuals" };
  const options = { phase: ["S", "I", "R"], width: "85mm", view: [azimuth, 22], labels };
  const svg = plot(ramps({ S: 3e4, I: 1e3, R: 1.5e4 }), options);
  for (const word of Object.values(labels).join(" ").split(" ")) expect(svg).toContain(word);
  const numbers = [...svg.matchAll(/translate\(([\d.]+) ([\d.]+)\)[^>]*>(\d+)</g)];
  expect(numbers.length).toBeGreaterThan(5);
  const touch = (a, b) => Math.abs(a[1] - b[1]) < 3.4 * (a[3] + b[3]).length && Math.abs(a[2] - b[2]) < 12;
  expect(numbers.filter((a) => numbers.some((b) => a !== b && touch(a, b))).map((a) => a[3])).toEqual([]);
});

test.each([
  [{ from: 0, to: 1, count: 4 }, "a = 0.3333"],
  [[0.123456, 2], "a = 0.123456"],
  [{ from: 1, to: 1.001, count: 4 }, "a = 1.00033"],
])("a legend for %j has %s", (a, name) => expect(textsOf(plot(sweep(GROWTH, { vary: { a } })))).toContain(name));
