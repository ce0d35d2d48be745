// Tables of values at rising times, as `interpolate` and measured inputs read them.
import { countBefore } from "./bisect.js";

export type List = Float64Array | number[];

/** A range's least and greatest entry are found from those of blocks of this length. */
const BLOCK = 512;

/** How many of the times are not after `x`. */
export function search(x: number, times: List): number {
  return Number.isNaN(x) ? x : countBefore(times.length, (k) => times[k] <= x);
}

/** Entry `k`, from 1. Beyond the ends it is the nearest one. */
export function entry(k: number, values: List): number {
  return values[Math.min(Math.max(k, 1), values.length) - 1] ?? NaN;
}

/** The values joined by straight lines, and constant beyond the ends. */
export function interpolate(x: number, times: List, values: List): number {
  const k = search(x, times);
  if (!(k > 0 && k < times.length)) return entry(k, values);
  return values[k - 1] + ((values[k] - values[k - 1]) / (times[k] - times[k - 1])) * (x - times[k - 1]);
}

const blockRanges = new WeakMap<List, (readonly [number, number])[]>();

function scan(values: List, from: number, to: number): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let k = from; k < to; k++) {
    low = Math.min(low, values[k]);
    high = Math.max(high, values[k]);
  }
  return [low, high];
}

/** The least and the greatest of the entries from `from` up to `to`, counted from 0. A long list must not change. */
export function rangeOfEntries(values: List, from: number, to: number): [low: number, high: number] {
  const [first, last] = [Math.ceil(from / BLOCK), Math.floor(to / BLOCK)];
  if (first >= last || Array.isArray(values)) return scan(values, from, to);
  const blocks = blockRanges.get(values) ?? [];
  blockRanges.set(values, blocks);
  const parts = [scan(values, from, first * BLOCK), scan(values, last * BLOCK, to)].flat().filter(Number.isFinite);
  for (let k = first; k < last; k++) {
    blocks[k] ??= scan(values, k * BLOCK, (k + 1) * BLOCK);
    parts.push(...blocks[k]);
  }
  return scan(parts, 0, parts.length);
}
