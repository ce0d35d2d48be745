// How often intervals and bands hold the truth, over simulated outbreaks with negative binomial noise.
// By default a sample runs. COVERAGE_STUDY=1 runs the whole study, which takes minutes, and prints its rows.
import { describe, expect, it } from "vitest";
import { caseFile, exampleFile, noise, range } from "./simulate.js";

const { fit, parseModel, solve } = await import("../../dist/index.js");

const sir = { model: parseModel(caseFile("sir.fde")), truth: { beta: 0.35, rho: 0.5 } };
const outbreak = { model: parseModel(exampleFile("outbreak.fde")), truth: { alpha: 0.85, beta: 0.35, reported: 0.3 } };
const BOUNDS = { alpha: [0.5, 1], beta: [0.01, 2], gamma: [0.01, 1], rho: [0.01, 1], reported: [0.01, 1] };
const STUDIES = {
  "70 days": { ...sir, period: 1, seen: 70, ahead: 28, size: 10 },
  "10 weeks": { ...sir, period: 7, seen: 10, ahead: 4, size: 10 },
  "50 days, to the peak": { ...sir, truth: { ...sir.truth, gamma: 0.2 }, period: 1, seen: 50, ahead: 28, size: 5 },
  "70 days at order 0.85": { ...outbreak, period: 1, seen: 70, ahead: 21, size: 10 },
};

/** The share of the outbreaks in which each parameter is covered, and that of the forecast's means and counts. */
function coverage({ model, truth, period, seen, ahead, size }, intervals, outbreaks) {
  const times = range(seen + ahead + 1, (k) => k * period);
  const total = solve(model, { params: truth, times, rtol: 1e-10 }).get("C");
  const means = range(seen + ahead, (k) => total[k + 1] - total[k]);
  const free = Object.fromEntries(Object.keys(truth).map((name) => [name, BOUNDS[name]]));
  const options = { free, observe: { "increase(C)": "y" }, likelihood: "negbin", intervals, tEnd: times.at(-1) };
  const shares = {};
  const count = (name, values, { lower, upper }) => {
    const inside = values.filter((value, k) => lower[k] <= value && value <= upper[k]);
    shares[name] = (shares[name] ?? 0) + inside.length / values.length / outbreaks;
  };
  const { negbin } = noise(1);
  for (let k = 0; k < outbreaks; k++) {
    const counts = means.map((mean) => negbin(mean, size));
    const data = { t: times.slice(1, seen + 1), columns: { y: counts.slice(0, seen) } };
    const { params, series } = fit(model, data, { ...options, starts: 1 });
    for (const [name, { interval }] of Object.entries(params)) {
      count(name, [truth[name]], { lower: [interval[0]], upper: [interval[1]] });
    }
    count("forecast", means.slice(seen), series[0].forecast);
    count("new counts", counts.slice(seen), series[0].forecast.prediction);
  }
  return shares;
}

function expectWithin(shares, least, most) {
  for (const [name, share] of Object.entries(shares)) {
    expect(share, name).toBeGreaterThanOrEqual(least);
    expect(share, name).toBeLessThanOrEqual(most + 1e-9);
  }
}

describe("95% intervals and bands", () => {
  it("cover 91% to 99% of 200 outbreaks", () => expectWithin(coverage(STUDIES["70 days"], "wald", 200), 0.91, 0.99));

  // 38 of 40 are expected, with a standard deviation of 1.4.
  it("from profiles cover most of 40", () => expectWithin(coverage(STUDIES["10 weeks"], "profile", 40), 0.85, 1));

  it("are as wide as the estimates scatter, where relative errors run in streaks", () => {
    const model = parseModel("k = 1; y' = -k*y; y(0) = 100; t = 0 .. 6");
    const t = range(60, (j) => (j + 1) / 10);
    const { normal } = noise(1);
    const options = { free: { k: true, "y(0)": true }, observe: { y: "y" }, likelihood: "lognormal", starts: 1 };
    const estimates = range(100, () => {
      let error = normal() / Math.sqrt(1 - 0.7 ** 2);
      const y = t.map((time) => {
        error = 0.7 * error + normal();
        return 100 * Math.exp(-time + 0.1 * error);
      });
      return fit(model, { t, columns: { y } }, options).params.k;
    });
    const scatter = Math.sqrt(estimates.reduce((sum, { value }) => sum + (value - 1) ** 2, 0) / 100);
    const reaches = estimates.map(({ interval: [lower, upper] }) => (upper - lower) / 2).sort((a, b) => a - b);
    expect(estimates.filter(({ interval: [lower, upper] }) => lower <= 1 && 1 <= upper).length).toBeGreaterThanOrEqual(
      88,
    );
    expect(reaches[50] / (1.96 * scatter)).toBeLessThan(1.5);
  });

  describe.each(process.env.COVERAGE_STUDY ? Object.keys(STUDIES) : [])("of %s", (name) => {
    it.each(["wald", "profile"])("by %s", { timeout: 900_000 }, (intervals) => {
      const shares = coverage(STUDIES[name], intervals, 400);
      const cells = Object.entries(shares).map(([what, share]) => `${what} ${(100 * share).toFixed(1)}%`);
      console.log([name, intervals, ...cells].join(" | "));
      expectWithin(shares, 0.91, 0.99);
    });
  });
});
