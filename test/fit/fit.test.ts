import { describe, expect, it } from "vitest";
import { DataError, defineModel, fit, models, OptionError, parseModel, SolveError, solve } from "../../src/index.js";
import { relativeError, thrownBy } from "../support/reference.js";
import { errorsOf, exactData, range, valuesOf } from "./simulate.js";

const t = range(8, (k) => k + 1);
const decay = parseModel("k = 1; y' = -k*y; y(0) = 1; t = 0 .. 8");
const decayData = { t, columns: { y: [7.1, 5.2, 3.4, 2.9, 1.7, 1.5, 0.8, 0.9] } };
const decayOptions = { free: { "y(0)": [0, 100], k: [0.01, 10] }, observe: { y: "y" } };
const growth = parseModel("alpha = 1; c = 1; D^alpha y = c; y(0) = 0; t = 0 .. 8");
const growthData = { t, columns: { y: [2.1, 2.9, 3.9, 4.3, 5.3, 5.6, 6.5, 6.8] } };
const sir = models["school-influenza"];

// The expected values are from SciPy, on the exact solutions A·e^(−kt) and c·t^α/Γ(1+α) with exact Jacobians.
describe("estimates", () => {
  it.each([{}, { rtol: 1e-3, atol: 1e-2 }, { steps: 600 }, { backend: "ts" }])(
    "by least squares, with %o",
    (solver) => {
      const result = fit(decay, decayData, { ...decayOptions, ...solver });
      expect(relativeError(valuesOf(result), [9.87651723, 0.33020644])).toBeLessThan(1e-6);
      expect(relativeError(errorsOf(result), [0.37266545, 0.01540934])).toBeLessThan(1e-5);
      expect(result.params.k.interval[1]).toBeCloseTo(0.33020644 + 2.44691185 * 0.01540934, 6);
      expect(result.rmse).toBeCloseTo(0.18651236, 7);
      expect(result.aic).toBeCloseTo(-22.868125, 5);
      expect(result.warnings).toEqual([]);
      expect(result.orderOne).toBeUndefined();
    },
  );

  it("of a list of names, within the default bounds", () => {
    const result = fit(decay, decayData, { ...decayOptions, free: ["y(0)", "k"] });
    expect(relativeError(valuesOf(result), [9.87651723, 0.33020644])).toBeLessThan(1e-6);
  });

  it("by Poisson's likelihood", () => {
    const counts = { t, columns: { y: [31, 17, 15, 6, 7, 0, 2, 0] } };
    const result = fit(decay, counts, { ...decayOptions, likelihood: "poisson" });
    expect(relativeError(valuesOf(result), [53.711651, 0.5173858])).toBeLessThan(1e-5);
    expect(relativeError(errorsOf(result), [10.737095, 0.07021866])).toBeLessThan(1e-5);
    expect(result.aic).toBeCloseTo(38.505189, 5);
  });

  it("of an order, beside those at order 1", () => {
    const result = fit(growth, growthData, { free: { alpha: [0, 1], c: true }, observe: { y: "y" } });
    expect(relativeError(valuesOf(result), [0.59686781, 1.76555731])).toBeLessThan(1e-6);
    expect(relativeError(errorsOf(result), [0.02677472, 0.07674101])).toBeLessThan(1e-5);
    expect(result.orderOne.params.c.value).toBeCloseTo(0.96470588, 6);
    expect(result.orderOne.aic).toBeCloseTo(-2.416858, 5);
    expect(result.orderOne.verdict).toBe(
      "The data prefer the fractional order (alpha = 0.5969): its AIC is lower by 24.9.",
    );
  });

  it("weigh a series as if it were repeated", () => {
    const model = parseModel("c = 1; y' = c; y(0) = 0; t = 0 .. 2");
    const data = { t: [1, 2], columns: { a: [1, 2], b: [1.4, 2.8] } };
    const result = fit(model, data, { free: { c: [-9, 9] }, observe: { y: ["a", "b"] }, weights: { b: 3 } });
    expect(result.params.c.value).toBeCloseTo((1 + 3 * 1.4) / 4, 6);
    expect(relativeError(result.series[0].residuals, [-0.3, -0.6])).toBeLessThan(1e-6);
    expect(result.rmse).toBeCloseTo(Math.sqrt((0.09 + 0.36 + 0.01 + 0.04) / 4), 6);
  });

  it("of a model made of functions", () => {
    const model = defineModel({
      states: ["y"],
      orders: 1,
      initial: [1],
      span: [0, 8],
      params: { k: 1 },
      rhs: (_t, y, dy, p) => dy.fill(-p.k * y[0]),
    });
    const result = fit(model, decayData, decayOptions);
    expect(relativeError(valuesOf(result), [9.87651723, 0.33020644])).toBeLessThan(1e-6);
    expect(result.source).toBeUndefined();
  });
});

describe("the search", () => {
  const wave = parseModel("w = 1; y'' = -w^2*y; y(0) = 1; y'(0) = 0; t = 0 .. 10");
  const times = range(50, (k) => k / 5);
  const waveData = { t: times, columns: { y: times.map((time) => Math.cos(4.8 * time)) } };
  const waveOptions = { free: { w: [0.5, 10] }, observe: { y: "y" } };

  it("escapes the local optimum beside the model's own values, and repeats exactly", () => {
    // That optimum is worse than a flat line, so even a single start is followed by more.
    expect(fit(wave, waveData, { ...waveOptions, starts: 1 }).params.w.value).toBeCloseTo(4.8, 7);
    const result = fit(wave, waveData, waveOptions);
    expect(result.params.w.value).toBeCloseTo(4.8, 7);
    expect(fit(wave, waveData, waveOptions)).toEqual(result);
  });

  it("crosses bounds that are far too wide", () => {
    const data = exactData(sir, { alpha: 0.9 }, "I", range(14));
    const free = { alpha: [0, 1], beta: [0, 1000], gamma: [0, 1000] };
    const result = fit(sir, data, { free, observe: { I: "y" }, params: { beta: 500, gamma: 900 } });
    expect(relativeError(valuesOf(result), [0.9, 1.7, 0.45])).toBeLessThan(1e-7);
  });

  it("reaches an order below those that the starts cover", () => {
    const data = exactData(growth, { alpha: 0.15 }, "y", t);
    expect(fit(growth, data, { free: { alpha: [0, 1] }, observe: { y: "y" } }).params.alpha.value).toBeCloseTo(0.15, 7);
  });

  const blowUp = parseModel("k = 5; y' = k*y^2; y(0) = 1; t = 0 .. 8");
  const hyperbola = { t, columns: { y: t.map((time) => 1 / (1 - 0.12 * time)) } };

  it("rejects trials that blow up, the model's own values among them", () => {
    const result = fit(blowUp, hyperbola, { free: { k: [0.01, 10] }, observe: { y: "y" } });
    expect(result.params.k.value).toBeCloseTo(0.12, 8);
    expect(result.stats.failedSolves).toBeGreaterThan(0);
  });

  it("tells why when no trial can be solved", () => {
    const error = thrownBy(() => fit(blowUp, hyperbola, { free: { k: [1, 10] }, observe: { y: "y" }, starts: 2 }));
    expect(error).toBeInstanceOf(SolveError);
    expect(error.message).toMatch(/could not be solved at any starting point.*blows up/);
  });

  it("reports its progress, and can be aborted", () => {
    const fractions = [];
    const options = { free: { alpha: true, c: true }, observe: { y: "y" } };
    fit(growth, growthData, { ...options, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
    const controller = new AbortController();
    const stopped = { ...options, signal: controller.signal, onProgress: () => controller.abort() };
    expect(thrownBy(() => fit(growth, growthData, stopped)).code).toBe("aborted");
  });
});

describe("the comparison with order 1", () => {
  it("prefers order 1 for data from order 1, even without noise", () => {
    const options = { free: { alpha: [0.5, 1], beta: [0.1, 5] }, observe: { I: "y" } };
    const { orderOne } = fit(sir, exactData(sir, {}, "I", range(14)), options);
    expect(orderOne.preferred).toBe(true);
    expect(orderOne.verdict).toMatch(/^The data prefer order 1/);
  });

  it.each(["a/2", "1.5 - a", "a"])("finds the value that makes the order %s one", (order) => {
    const model = parseModel(`a = 0.9; D^(${order}) y = 1; y(0) = 0; t = 0 .. 8`);
    const { orderOne } = fit(model, growthData, {
      free: { a: [0.6, order === "a/2" ? 1.9 : 0.95] },
      observe: { y: "y" },
    });
    expect(relativeError(orderOne.series[0].fitted, t)).toBeLessThan(1e-9);
  });
});

describe("what is observed", () => {
  const counter = parseModel("c = 1; C' = 2*c*t; C(0) = 5; t = 0 .. 10");
  const increase = (times, y) =>
    fit(counter, { t: times, columns: { y } }, { free: { c: true }, observe: { "increase(C)": "y" } });

  it("is an increase since the row before, whether or not that has a value", () => {
    const { params, series, warnings } = increase([3, 1, 4, 2], [15, 3, 21, null]);
    expect(params.c.value).toBeCloseTo(3, 7);
    expect([...series[0].t]).toEqual([1, 3, 4]);
    expect(warnings).toEqual(['row 4: "y" has no value, and is fitted without.']);
  });

  it.each([0, 5])("leaves out a first increase at t = %i, whose beginning is unknown, and says so", (first) => {
    const { params, warnings } = increase([first, first + 1, first + 2], [99, 2 * first + 1, 2 * first + 3]);
    expect(params.c.value).toBeCloseTo(1, 7);
    expect(warnings).toEqual([expect.stringMatching(/^row 1: "y" is left out/)]);
  });

  it("asks about a period that seems to be missing", () => {
    expect(() => increase([1, 2, 4, 5], [1, 3, 7, 9])).toThrow(/^row 3: a period is missing/);
  });

  it("counts dates from the span's start, and stretches the span", () => {
    const model = parseModel("c = 1; y' = c; y(10) = 0; t = 10 .. 11");
    const data = { t: [0, 1, 5], dates: ["a", "b", "c"], columns: { y: [0, 2, 10] } };
    const { params, series, source } = fit(model, data, { free: { c: true }, observe: { y: "Y" } });
    expect(params.c.value).toBeCloseTo(2, 7);
    expect([...series[0].t]).toEqual([10, 11, 15]);
    expect(parseModel(source).span).toEqual([10, 15]);
  });

  it("may be a formula with a new parameter, which the fitted text then defines", () => {
    const { source, series } = fit(decay, decayData, {
      free: { k: true, A: [1, 100] },
      observe: { "A*y": "y" },
      tEnd: 12,
    });
    const fitted = parseModel(source);
    expect(fitted.params.A).toBeCloseTo(9.876517, 4);
    expect(fitted.params.A * solve(fitted).at(3)[0]).toBeCloseTo(series[0].fitted[2], 6);
    expect(series[0].curve.y.at(-1)).toBeCloseTo(9.87651723 * Math.exp(-12 * 0.33020644), 5);
  });
});

describe("bad input", () => {
  it.each([
    [{ free: {} }, /at least one/],
    [{ free: undefined }, /free: expected a plain object/],
    [{ free: [0, 1] }, /free: expected a list of names/],
    [{ free: ["k", "k"] }, /k is free twice/],
    [{ free: { kk: true } }, /Did you mean "k"/],
    [{ free: { y: true } }, /is a state/],
    [{ free: { k: [2, 1] } }, /lower below the upper/],
    [{ free: { k: [0, Infinity] } }, /finite/],
    [{ free: { k: [1, 2, 3] } }, /\[lower, upper\]/],
    [{ free: { k: true }, params: { k: 0 } }, /Give bounds/],
    [{ observe: { z: "y" } }, /unknown state/],
    [{ observe: { y: 3 } }, /name of a column/],
    [{ observe: { "2*k": "y" } }, /depends on no state/],
    [{ observe: { "q*y": "y" } }, /unknown name "q"/],
    [{ observe: { "y; z = 1": "y" } }, /one formula/],
    [{ observe: { "2*increase(y)": "y" } }, /whole formula/],
    [{ weights: { y: 0 } }, /positive/],
    [{ weights: { z: 1 } }, /unknown observed column/],
    [{ likelihood: "poison" }, /Did you mean "poisson"/],
    [{ starts: 0 }, /starts/],
    [{ method: "hat" }, /give steps/],
    [{ signal: 0 }, /AbortSignal/],
    [{ tolerance: 1 }, /unknown option/],
  ])("options %o", (options, message) => {
    const error = thrownBy(() => fit(decay, decayData, { ...decayOptions, ...options }));
    expect(error).toBeInstanceOf(OptionError);
    expect(error.message).toMatch(message);
  });

  it.each([
    ["t,y", /readData/],
    [{ t: [1, 2, 3], columns: { x: [1, 2, 3] } }, /unknown column "y"/],
    [{ t: [1, 2, 3], columns: { y: [1, 2] } }, /array of 3/],
    [{ t: [1, 2, 3], columns: { y: [1, "2", 3] } }, /y\[1\]/],
    [{ t: [1, 2, 3], columns: { y: [1, 2, NaN] } }, /more values than free/],
    [{ t: [1, 2, 3], columns: { y: [NaN, NaN, NaN] } }, /no value/],
    [{ t: [1, -2, 3], columns: { y: [1, 2, 3] } }, /row 2: the time -2 is before/],
    [{ t: [2018, 2019, 2020], columns: { y: [1, 2, 3] } }, /far past the span/],
  ])("data %j", (data, message) => {
    const error = thrownBy(() => fit(decay, data, { ...decayOptions, likelihood: "poisson" }));
    expect(error).toBeInstanceOf(DataError);
    expect(error.message).toMatch(message);
  });
});
