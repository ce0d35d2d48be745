import { describe, expect, it } from "vitest";
import { latinHypercube, seededRandom } from "../../src/numerics/random.js";

const draw = (count, next) => Array.from({ length: count }, (_, k) => next(k));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const correlation = (a, b) => 12 * mean(a.map((value, k) => (value - 0.5) * (b[k] - 0.5)));

describe("seededRandom", () => {
  it("repeats for a seed and differs between seeds", () => {
    expect(draw(5, seededRandom(7))).toEqual(draw(5, seededRandom(7)));
    const firsts = [0, 1, -1, 2 ** 32, 2 ** 40].map((seed) => seededRandom(seed)());
    expect(new Set(firsts).size).toBe(5);
  });

  it("is uniform, and uncorrelated with its past and with the next seed", () => {
    const values = draw(40001, seededRandom(1));
    expect(Math.abs(mean(values) - 0.5)).toBeLessThan(0.006);
    expect(correlation(values, values)).toBeCloseTo(1, 1);
    expect(Math.abs(correlation(values.slice(1), values))).toBeLessThan(0.02);
    expect(Math.abs(correlation(values, draw(40001, seededRandom(2))))).toBeLessThan(0.02);
  });
});

describe("latinHypercube", () => {
  it.each([1, 2, 3, 16, 17, 1000, 4097])("puts one of %i points in each slice of each axis", (count) => {
    const point = latinHypercube(count, 3);
    for (const axis of [0, 1, 5]) {
      const slices = draw(count, (k) => Math.floor(count * point(k, axis)));
      expect(slices.sort((a, b) => a - b)).toEqual(draw(count, (k) => k));
    }
  });

  it("has uncorrelated axes, also in the first points of ten million", () => {
    const point = latinHypercube(1e7, 1);
    const [x, y] = [0, 1].map((axis) => draw(10000, (k) => point(k, axis)));
    expect(Math.abs(mean(x) - 0.5)).toBeLessThan(0.012);
    expect(Math.abs(correlation(x, y))).toBeLessThan(0.04);
  });
});
