import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyze, ModelError, models, parseModel } from "../../src/index.js";
import { thrownBy } from "../support/reference.js";
import { expectClose, statesOf, verdictsOf } from "./support.js";

describe("the HIV paper", () => {
  test("example 1", () => {
    const analysis = analyze(models["hiv-disease-free"]);
    expectClose(analysis.r0, 0.7390166417944);
    expectClose(statesOf(analysis), [[275 / 0.09, 0, 0, 0]]);
    expect(verdictsOf(analysis)).toEqual(["stable"]);
  });

  test("example 2", () => {
    const analysis = analyze(models["hiv-endemic"]);
    expectClose(analysis.r0, 4.5943862808193);
    expect(analysis.nextGeneration.newInfections).toEqual({ I: ["force*S"], J: [] });
    expect(verdictsOf(analysis)).toEqual(["unstable", "stable"]);
    const { state, eigenvalues, criticalOrder, cubic, polynomial, kind } = analysis.equilibria[1];
    expect(kind).toBe("endemic");
    expectClose([state.S, state.I, state.J], [8775.0108523, 750.031031, 39.5273271], 1e-9);
    expectClose(eigenvalues, [-0.0436635, 0.2280467, -0.0436635, -0.2280467, -0.7682154, 0, -1.019, 0], 2e-7);
    expectClose(criticalOrder, 1.1204343, 5e-8);
    expect(cubic).toMatchObject({ states: ["S", "I", "J"], routhHurwitz: "stable" });
    expectClose([...cubic.coefficients, cubic.discriminant], [0.85554236, 0.12099775, 0.04141588, -0.06925167], 5e-8);
    expectClose([polynomial[1], polynomial[4]], [0.85554236 + 1.019, 0.04141588 * 1.019], 5e-8);
    expect(JSON.parse(JSON.stringify(analysis))).toEqual(analysis);
  });

  test("the closed forms hold for random parameters", () => {
    const spread = (low, high) => fc.integer({ min: 0, max: 1e6 }).map((k) => low * (high / low) ** (k / 1e6));
    const rate = spread(1e-4, 10);
    const draws = fc.record({
      Q0: spread(1e-2, 1e7),
      mu: rate,
      delta: rate,
      theta: rate,
      ratio: rate,
      r0: spread(0.1, 50),
    });
    const agrees = ({ Q0, mu, delta, theta, ratio, r0 }) => {
      fc.pre(Math.abs(r0 - 1) > 1e-3);
      const [stay, exit] = [delta + mu, theta + delta + mu];
      const beta1 = (r0 * mu * stay * exit) / (Q0 * (stay + ratio * theta));
      const analysis = analyze(models["hiv-endemic"], {
        params: { Q0, mu, delta, theta, beta1, beta2: ratio * beta1 },
      });
      const I = (Q0 * (1 - 1 / r0)) / exit;
      const endemic = [Q0 / (mu * r0), I, (theta * I) / stay, (delta * I * (1 + theta / stay)) / (1 + mu)];
      expectClose(analysis.r0, r0);
      expectClose(statesOf(analysis), [[Q0 / mu, 0, 0, 0], ...(r0 > 1 ? [endemic] : [])], 1e-11);
      expect(verdictsOf(analysis)).toEqual(r0 > 1 ? ["unstable", "stable"] : ["stable"]);
      const share = stay / (stay + ratio * theta);
      expect(analysis.sensitivity.beta1).toBeCloseTo(share, 11);
      expect(analysis.sensitivity.theta).toBeCloseTo(1 - share - theta / exit, 11);
      expect(analysis.sensitivity.mu).toBeCloseTo((share * mu) / stay - 1 - mu / stay - mu / exit, 11);
    };
    fc.assert(fc.property(draws, agrees), { seed: 5, numRuns: 150 });
  }, 60_000);

  test("ranks the indices by size", () => {
    const names = Object.keys(analyze(models["hiv-endemic"]).sensitivity);
    expect(names.slice(0, 6)).toEqual(["mu", "Q0", "beta1", "delta", "theta", "beta2"]);
  });
});

describe("the RSV model", () => {
  test("without its infected line is refused, with the terms and the way out", () => {
    const model = parseModel(models["rsv-seirs"].source.replace(/^infected.*/m, ""));
    const error = thrownBy(() => analyze(model));
    expect(error).toBeInstanceOf(ModelError);
    expect(error.message).toContain("beta = b0*(1 + b1*cos(2*pi*t + Phi))");
    expect(error.message).toContain("set b1=0, c1=0");
    expect(thrownBy(() => analyze(model, { params: { b1: 0 } })).message).not.toContain("beta");
  });

  test("has R0 = 2.4503 without forcing", () => {
    const { r0, equilibria } = analyze(models["rsv-seirs"], { params: { b1: 0, c1: 0, alpha: 1 } });
    expect(r0).toBeCloseTo(2.4503, 4);
    expectClose([r0, 1 / equilibria[1].state.S], Array(2).fill((88.25 * 91) / (91.0113 * 36.0113)));
  });
});
