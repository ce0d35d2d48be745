import { describe, expect, it } from "vitest";
import { Periods } from "../../src/fit/optimise/periods.js";
import { Predictor } from "../../src/fit/optimise/predictor.js";
import { parseModel } from "../../src/index.js";

const ACCURACY = { options: { rtol: 1e-8, verify: false }, noise: 1e-8 };
const predictorOf = (text, times) =>
  new Predictor(parseModel(text), [{ name: "y", increase: false, periods: Periods.instants(times) }], undefined);

describe("a trial with a rival", () => {
  const waves = () => predictorOf("w = 1; y' = w*cos(w*t); y(0) = 0; t = 0 .. 1000", [1, 1000]);

  it("ends as soon as it is beaten, which is no failure", () => {
    const [predictor, seen] = [waves(), []];
    expect(predictor.predict({}, ACCURACY, { patience: 0, beats: (means) => seen.push(means) })).toBeUndefined();
    expect(seen.map((means) => [...means])).toEqual([[expect.closeTo(Math.sin(1), 7), NaN]]);
    expect(predictor.stats).toEqual({ solves: 1, failedSolves: 0 });
  });

  it("gives the same values as without one, if it is not", () => {
    const { means } = waves().predict({}, ACCURACY, { patience: 0, beats: () => false });
    expect(means).toEqual(waves().predict({}, ACCURACY).means);
    expect(means[1]).toBeCloseTo(Math.sin(1000), 5);
  });
});

describe("exact slopes", () => {
  // It slides along y = 1 if it gets there, as it does for k above 1/2.
  const sliding = () => predictorOf("k = 1; y' = if(y < 1, k, -1); y(0) = 0; t = 0 .. 2", [2]);
  const slope = (predictor, k, precise = false) => predictor.slopes({ k }, ["k"], ACCURACY, precise, 100)?.[0][0];

  it("are solved once for one point", () => {
    const predictor = sliding();
    expect([0.1, 0.1, 0.2].map((k) => slope(predictor, k))).toEqual(Array(3).fill(expect.closeTo(2, 9)));
    expect(predictor.stats.solves).toBe(2);
  });

  it("are tried ever more rarely where they fail, but always for standard errors", () => {
    const predictor = sliding();
    for (const k of [1, 2, 3, 4, 5, 0.1]) expect(slope(predictor, k)).toBeUndefined();
    expect(slope(predictor, 0.1, true)).toBeCloseTo(2, 9);
    expect(slope(predictor, 0.2)).toBeCloseTo(2, 9);
  });
});
