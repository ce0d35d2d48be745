import type { Stability } from "../types.js";
import type { Branch, BranchSample } from "./types.js";

/** A part of a branch with one verdict, along which the parameter only rises or only falls. */
export interface Stretch {
  readonly stability: Stability;
  readonly samples: BranchSample[];
}

/** The runs of points between which `keyOf` is the same, each with that key. Neighbouring runs share a point. */
export function runsOf<Point, Key>(points: readonly Point[], keyOf: (from: Point, to: Point) => Key): [Key, Point[]][] {
  const runs: [Key, Point[]][] = [];
  for (let k = 1; k < points.length; k++) {
    const [last, key] = [runs.at(-1), keyOf(points[k - 1], points[k])];
    if (last?.[0] === key) last[1].push(points[k]);
    else runs.push([key, [points[k - 1], points[k]]]);
  }
  return runs;
}

export function stretchesOf(branch: Branch): Stretch[] {
  const verdictOf = (from: BranchSample, to: BranchSample): Stability =>
    (from.stability === "undecided" ? to : from).stability;
  return runsOf(branch.samples, (from, to) => `${verdictOf(from, to)} ${to.value > from.value}`).map(([, samples]) => ({
    stability: verdictOf(samples[0], samples[1]),
    samples,
  }));
}

/** A curve's runs, by whether stability changes along them. */
export const sidesOf = <Point extends { readonly changesStability: boolean }>(
  points: readonly Point[],
): [boolean, Point[]][] => runsOf(points, (from, to) => from.changesStability || to.changesStability);

export const POINT_NAMES = { fold: "fold", branch: "branch point", hopf: "Hopf point" } as const;
