import fc from "fast-check";
import { expect, test } from "vitest";
import { models, parseModel } from "../../src/index.js";
import { Envelope } from "../../src/plot/envelope.js";
import { Trace } from "../../src/plot/trace.js";
import { solutionFigure } from "../../src/results/figures/curves/panels.js";
import { Sketch, SketchedRun } from "../../src/results/figures/curves/sketch.js";
import { problemFor } from "../../src/solve/settings.js";

function sketchOf(model, options = {}, names = model.states, pairs = [], logTime = false) {
  const run = new SketchedRun(problemFor(model, options), options, (own) => new Sketch(own, names, pairs, logTime));
  Array.from(run.start().blocks());
  return run.sketch;
}

const panelsOf = (model) => solutionFigure(sketchOf(model).curves()).panels;

test("an envelope keeps both ends, and the extremes of every bin, however often it is thinned", () => {
  const values = fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 514, maxLength: 1025, size: "max" });
  fc.assert(
    fc.property(values, (y) => {
      const envelope = new Envelope(8);
      for (const [x, value] of y.entries()) envelope.add(x, value);
      const kept = envelope.points();
      expect(kept.x.length).toBeLessThanOrEqual(20);
      expect([kept.x[0], kept.x.at(-1)]).toEqual([0, y.length - 1]);
      expect(kept.x).toEqual(kept.x.toSorted());
      for (let from = 0; from < y.length; from += 128) {
        const [all, left] = [y.slice(from, from + 128), kept.y.filter((_, k) => kept.x[k] >> 7 === from >> 7)];
        expect([Math.min(...left), Math.max(...left)]).toEqual([Math.min(...all), Math.max(...all)]);
      }
    }),
    { seed: 1, numRuns: 50 },
  );
});

test("an envelope keeps a gap", () => {
  const envelope = new Envelope(8);
  for (let x = 0; x < 1000; x++) envelope.add(x, x === 333 ? Number.NaN : x);
  const { x, y } = envelope.points();
  expect(x[y.findIndex(Number.isNaN)]).toBe(333);
});

test("an orbit of a thousand turns costs about one, with no chord across it, and keeps a late excursion", () => {
  const trace = new Trace();
  for (let k = 0; k < 1e6; k++) trace.add(1e-9 * Math.cos(k / 159), 1e6 * Math.sin(k / 159));
  for (let k = 0; k <= 100; k++) trace.add(1e-9 * (1 + k / 100), 0.5);
  const { x, y } = trace.points();
  expect(x.length).toBeLessThan(15000);
  expect(x.at(-1)).toBe(2e-9);
  const angles = new Set();
  for (let k = 1; k < x.length; k++) {
    const [u, v] = [(x[k] + x[k - 1]) / 2e-9, (y[k] + y[k - 1]) / 2e6];
    if (Math.abs(Math.hypot(u, v) - 1) < 1e-3) angles.add(Math.floor((Math.atan2(v, u) * 180) / Math.PI));
    else if (!Number.isNaN(u)) expect(y[k]).toBe(0.5);
  }
  expect(angles.size).toBe(360);
});

test("a path that fills the plane stays within the memory that it has", () => {
  const trace = new Trace();
  for (let k = 0; k < 2e6; k++) trace.add(Math.sin(k / 100), Math.sin((k / 100) * Math.SQRT2));
  const { x } = trace.points();
  expect(x.length).toBeLessThanOrEqual(2 ** 18);
  expect(x.filter(Number.isFinite).sort().at(-1)).toBeGreaterThan(0.99);
});

test("a few long collocation steps are drawn as the curve that they stand for", () => {
  const [{ x, y }] = sketchOf(parseModel("y' = cos(t); y(0) = 0; t = 0 .. 20"), { rtol: 1e-6, samples: 2 }).curves();
  for (let k = 1; k < x.length; k++) {
    expect(Math.abs((y[k - 1] + y[k]) / 2 - Math.sin((x[k - 1] + x[k]) / 2))).toBeLessThan(2e-4);
  }
});

test("on a logarithmic time axis, every decade is kept", () => {
  const model = parseModel("y' = -y^2; y(0) = 1; t = 0 .. 1e9");
  const curves = sketchOf(model, {}, ["y"], [], true).curves();
  const [{ x, y }] = curves;
  for (let k = 0; k < x.length; k++) expect(y[k] * (1 + x[k])).toBeCloseTo(1, 5);
  for (let decade = -2; decade < 9; decade++) {
    expect(x.filter((t) => Math.floor(Math.log10(t)) === decade).length).toBeGreaterThan(15);
  }
  // y has moved by half a percent at t = 0.005.
  expect(Math.log10(solutionFigure(curves, { logX: true }).panels[0].x.min)).toBeCloseTo(Math.log10(0.0005), 0);
});

test("states share a panel only where each can be read there", () => {
  expect(panelsOf(models.spiral).map(({ y }) => y.label)).toEqual(["y1, y2"]);
  expect(panelsOf(models["hiv-endemic"]).map(({ y }) => y.label)).toEqual(["S", "I", "J", "A"]);
});

test("200 states are grouped by family, or else by size, and none is lost", () => {
  const system = (state) => parseModel(`${Array.from({ length: 200 }, (_, k) => state(k)).join("\n")}\nt = 0 .. 1`);
  const decay = (name, start) => `${name}' = -${name}; ${name}(0) = ${start}`;
  const families = panelsOf(system((k) => decay(`${"SEIR"[k % 4]}${k >> 2}`, 1)));
  expect(families.map(({ y, series }) => [y.label, series.length])).toEqual(
    [..."SEIR"].map((s) => [`${s}0 … ${s}49`, 50]),
  );
  const sizes = panelsOf(system((k) => decay(`x${k}`, k === 0 ? 0 : 10 ** (k / 4))));
  expect(sizes.length).toBeLessThanOrEqual(12);
  expect(sizes.flatMap(({ series }) => series)).toHaveLength(200);
});
