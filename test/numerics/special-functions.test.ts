import { expect, test } from "vitest";
import { mittagLeffler, OptionError } from "../../src/index.js";
import { gamma, logGamma, polygamma } from "../../src/numerics/gamma.js";
import { reference, relativeError } from "../support/reference.js";

test("gamma and its logarithmic derivatives match their classical values", () => {
  const rootPi = Math.sqrt(Math.PI);
  const actual = [gamma(0.5), gamma(-1.5), gamma(10.5), gamma(1 / 3), gamma(21), logGamma(101)];
  const exact = [
    rootPi,
    (4 * rootPi) / 3,
    (654729075 / 1024) * rootPi,
    2.6789385347077475,
    2432902008176640000,
    363.73937555556347,
  ];
  expect(relativeError(actual, exact)).toBeLessThan(16 * Number.EPSILON);
  const slopes = [polygamma(0, 1), polygamma(1, 0.5), polygamma(2, 1)];
  expect(relativeError(slopes, [-0.5772156649015329, Math.PI ** 2 / 2, -2 * 1.2020569031595942])).toBeLessThan(1e-14);
  expect([gamma(0), gamma(-3), gamma(200)]).toEqual([NaN, NaN, Infinity]);
});

test("mittagLeffler is within 1e-12 of a high-precision table", () => {
  for (const [z, alpha, beta, value] of reference("mittag-leffler")) {
    expect(Math.abs(mittagLeffler(z, alpha, beta) / value - 1), `E(${z}, ${alpha}, ${beta})`).toBeLessThan(1e-12);
  }
});

test.each([-700, -90, -79, -30, -3, -0.2, 0, 4, 100, 700])("mittagLeffler gives its closed forms at %d", (z) => {
  const root = Math.sqrt(Math.abs(z));
  const actual = [mittagLeffler(z, 1), mittagLeffler(z, 1, 2), mittagLeffler(z, 2)];
  const exact = [Math.exp(z), z === 0 ? 1 : Math.expm1(z) / z, z < 0 ? Math.cos(root) : Math.cosh(root)];
  expect(relativeError(actual, exact)).toBeLessThan(1e-12);
});

test("mittagLeffler overflows to infinity, never to NaN, and refuses bad arguments", () => {
  expect(mittagLeffler(1e5, 0.01)).toBe(Infinity);
  expect(Math.abs(mittagLeffler(-1e300, 7))).toBe(Infinity);
  expect(mittagLeffler(-1e300, 0.5) * 1e300 * Math.sqrt(Math.PI)).toBeCloseTo(1, 12);
  for (const args of [
    [NaN, 1],
    [1, 0],
    [1, -1],
    ["1", 1],
    [1, 1, Infinity],
  ]) {
    expect(() => mittagLeffler(...args)).toThrow(OptionError);
  }
});
