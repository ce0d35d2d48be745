import { readFileSync } from "node:fs";
import { models } from "../../src/index.js";

/** A file of test/reference. */
export const reference = (name) =>
  JSON.parse(readFileSync(new URL(`../reference/${name}.json`, import.meta.url), "utf8"));

/** The built-in model that a reference case names. */
export const modelOf = (entry) => models[entry.model.replace(/\.fde$/, "")];

/** The largest relative error among paired values. */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`expected ${expected.length} values, got ${actual.length}`);
  let worst = 0;
  for (let k = 0; k < expected.length; k++) {
    if (actual[k] !== expected[k]) worst = Math.max(worst, Math.abs(actual[k] / expected[k] - 1));
  }
  return worst;
}

/** The error that `action` throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("expected an error, but none was thrown");
}

/** The largest gap between two solutions, in each state relative to its peak. */
export function gapBetween(a, b) {
  let worst = a.t.length === b.t.length ? 0 : Infinity;
  for (const name of a.states) {
    const [first, second] = [a.get(name), b.get(name)];
    const peak = second.reduce((most, value) => Math.max(most, Math.abs(value)), Number.MIN_VALUE);
    for (let k = 0; k < first.length; k++) worst = Math.max(worst, Math.abs(first[k] - second[k]) / peak);
  }
  return worst;
}
