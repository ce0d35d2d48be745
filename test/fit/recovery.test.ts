import { describe, expect, it } from "vitest";
import { noise, range } from "./simulate.js";

// The built library: these are some ten thousand solves, which run faster without the test runner's module wrappers.
const { fit, models, solve } = await import("../../dist/index.js");

const model = models["rsv-seirs"];
const truth = { alpha: 0.993, b0: 88.25, scale: 200000 };
const months = range(35, (k) => k / 12);
const means = solve(model, { times: months, rtol: 1e-12 })
  .get("I")
  .map((share) => truth.scale * share);
const options = { free: { alpha: [0.8, 1], b0: [40, 200], scale: [1e3, 1e7] }, observe: { "scale*I": "cases" } };
const wrongGuess = { alpha: 0.85, b0: 150 };

function counts(likelihood, seed) {
  const { normal, poisson } = noise(seed);
  const draw = likelihood === "poisson" ? poisson : (mean) => Math.round(mean + 80 * normal());
  return { t: months, columns: { cases: means.map(draw) } };
}

describe.each(["normal", "poisson"])("35 monthly counts of rsv-seirs with %s noise", (likelihood) => {
  it("give back the order, the transmission rate and the reporting scale, from a wrong guess", () => {
    const { params, orderOne } = fit(model, counts(likelihood, 0), { ...options, likelihood, params: wrongGuess });
    for (const [name, value] of Object.entries(truth)) {
      expect(Math.abs(params[name].value - value)).toBeLessThan(3 * params[name].stderr);
      expect(params[name].stderr / value).toBeLessThan(0.005);
    }
    expect(orderOne.preferred).toBe(false);
    expect(orderOne.verdict).toMatch(/^The data prefer the fractional order \(alpha = 0\.99/);
  });

  it("give 95% intervals that cover the truth about 95% of the time", () => {
    const fits = range(80, (k) => fit(model, counts(likelihood, k + 1), { ...options, likelihood, starts: 1 }));
    for (const [name, value] of Object.entries(truth)) {
      const estimates = fits.map(({ params }) => params[name]);
      const covered = estimates.filter(({ interval: [low, high] }) => low <= value && value <= high).length;
      // 76 are expected, with a standard deviation of 2. The errors' spread, below, shows intervals that are too wide.
      expect(covered).toBeGreaterThanOrEqual(71);
      const squares = estimates.reduce((sum, one) => sum + ((one.value - value) / one.stderr) ** 2, 0);
      expect(Math.abs(Math.sqrt(squares / fits.length) - 1)).toBeLessThan(0.2);
    }
  });
});
