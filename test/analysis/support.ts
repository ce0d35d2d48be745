import { expect } from "vitest";
import { analyze, parseModel } from "../../src/index.js";

/** A model from its equations and `initial` values; the span is of no account unless it is given. */
export const modelFrom = (text, initial = {}) =>
  parseModel(
    [
      text,
      ...Object.entries(initial).map(([name, value]) => `${name}(0) = ${value}`),
      /\bt = /.test(text) ? "" : "t = 0 .. 1",
    ].join("\n"),
  );

export const analyzed = (text, initial, params) => analyze(modelFrom(text, initial), { params });

export const statesOf = ({ equilibria }) => equilibria.map(({ state }) => Object.values(state));
export const verdictsOf = ({ equilibria }) => equilibria.map(({ stability }) => stability);

/** Numbers, or nested arrays of them, agree to a relative tolerance. An expected 0 must be met exactly. */
export function expectClose(actual, expected, tolerance = 1e-13) {
  const [found, wanted] = [actual, expected].map((value) => (typeof value === "number" ? [value] : [...value].flat(2)));
  expect(found).toHaveLength(wanted.length);
  wanted.forEach((value, k) => {
    expect(Math.abs(found[k] - value), `${found[k]} against ${value}`).toBeLessThanOrEqual(tolerance * Math.abs(value));
  });
}

export const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));
