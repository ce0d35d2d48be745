import type { Region } from "../types.js";

type Point = ArrayLike<number>;

/** A region that is thinner than this share of the plane does not show, and is too close to its edges to be judged. */
const THIN = 1e-4;

/** The parts of a line along which x only rises or only falls, each from left to right. */
function monotoneParts(line: readonly Point[]): Point[][] {
  const parts: Point[][] = [];
  const rises = (k: number): boolean => line[k][0] > line[k - 1][0];
  for (let k = 1; k < line.length; k++) {
    if (k === 1 || rises(k) !== rises(k - 1)) parts.push([line[k - 1]]);
    parts[parts.length - 1].push(line[k]);
  }
  return parts.map((part) => part.sort((a, b) => a[0] - b[0]));
}

/** NaN where the part does not reach. */
function heightAt(part: readonly Point[], x: number): number {
  const k = part.findIndex((point, at) => at > 0 && point[0] >= x && point[0] > part[0][0]);
  if (k < 0 || x < part[0][0]) return NaN;
  const [a, b] = [part[k - 1], part[k]];
  return a[1] + ((b[1] - a[1]) * (x - a[0])) / (b[0] - a[0]);
}

const sideOf = (values: readonly number[], side: readonly number[]): Point[] => values.map((x, k) => [x, side[k]]);

/** Cuts the unit square into regions that none of the lines crosses, by a sweep from left to right. */
export function regionsBetween(lines: readonly (readonly Point[])[]): Region[] {
  const edges = [0, 1].map((y) => [0, 1].map((x) => [x, y]));
  const parts = [...edges, ...lines.flatMap(monotoneParts)];
  const ends = new Set(parts.flatMap((part) => [part[0][0], part[part.length - 1][0]]));
  const xs = Float64Array.from(new Set(parts.flat().map((point) => point[0]))).sort();
  const regions: Region[] = [];
  let open = new Map<string, Region>();
  for (let k = 1; k < xs.length; k++) {
    const [left, right] = [xs[k - 1], xs[k]];
    const heights = parts.map((part) => heightAt(part, (left + right) / 2));
    const order = [...parts.keys()].filter((i) => heights[i] >= 0).sort((i, j) => heights[i] - heights[j]);
    const before = ends.has(left) ? undefined : open;
    open = new Map();
    for (let j = 1; j < order.length; j++) {
      const key = `${order[j - 1]} ${order[j]}`;
      const region = before?.get(key) ?? { values: [], low: [], high: [] };
      if (region.values.length === 0) regions.push(region);
      for (const x of region.values.length === 0 ? [left, right] : [right]) {
        region.values.push(x);
        region.low.push(heightAt(parts[order[j - 1]], x));
        region.high.push(heightAt(parts[order[j]], x));
      }
      open.set(key, region);
    }
  }
  return regions;
}

export function contains({ values, low, high }: Region, point: Point): boolean {
  const [bottom, top] = [low, high].map((side) => heightAt(sideOf(values, side), point[0]));
  return point[1] >= bottom && point[1] <= top;
}

/** Three points that lie well inside a region, or fewer where it is thin. */
export function pointsInside({ values, low, high }: Region): [number, number][] {
  const width = values[values.length - 1] - values[0];
  const sides = [low, high].map((side) => sideOf(values, side));
  return [0.25, 0.5, 0.75].flatMap((share, k): [number, number][] => {
    const x = values[0] + share * width;
    const [bottom, top] = sides.map((side) => heightAt(side, x));
    return Math.min(width, top - bottom) > THIN ? [[x, bottom + [0.5, 0.7, 0.3][k] * (top - bottom)]] : [];
  });
}
