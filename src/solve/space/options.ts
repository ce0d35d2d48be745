import { gridPoint } from "../../numerics/float.js";
import { combinations } from "../../numerics/space/mesh.js";
import { outside } from "../../problem/space/points.js";
import type { Mesh } from "../../problem/space/space.js";
import { refer, say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { checkInteger, checkNumbers, checkObject, unknownName } from "../../support/guards.js";
import { type OptionTable, type OptionType, typeWith, wholeFrom } from "../../support/options.js";
import { rounded } from "../../support/rounding.js";

/** For each coordinate: its values, or how many equally spaced ones. */
export type Points = Readonly<Record<string, number | ArrayLike<number>>>;

const POINTS: OptionType<Points> = {
  kind: "other",
  check(name, points) {
    checkObject(name, points);
    for (const [key, given] of Object.entries(points as object)) {
      if (typeof given === "number") checkInteger(say`${name} ${key}`, given, 2);
      else checkNumbers(say`${name} ${key}`, given);
    }
    return points as Points;
  },
};

export const RESOLUTION_OPTIONS = {
  spaceRtol: {
    type: typeWith<number>(
      "number",
      "a number from 1e-10 to 0.1",
      (r) => typeof r === "number" && r >= 1e-10 && r <= 0.1,
    ),
    default: 1e-6,
    help: "the tolerance in space, as a share of each field's size",
  },
  grid: { type: wholeFrom(4), placeholder: "cells", help: "use second-order differences on this many equal cells" },
} as const satisfies OptionTable;

export const POINT_OPTIONS = {
  points: { type: POINTS, help: "where to give a field: for each coordinate its values, or their number" },
} as const satisfies OptionTable;

/** The points of a line and of a rectangle's side, unless they are given. */
const USUAL_POINTS = [101, 21];
/** How far an infinite coordinate is shown, where its pieces do not tell. */
const USUAL_REACH = 10;
const MOST_POINTS = 1e6;

/** The values of each coordinate at which fields are given. Unasked, those of a grid are its nodes. */
export function pointsOn({ coordinates, divisions }: Mesh, points: Points = {}, usual = USUAL_POINTS): Float64Array[] {
  const names = coordinates.map(({ name }) => name);
  const stray = Object.keys(points).find((name) => !names.includes(name));
  if (stray) throw new OptionError(say`${refer("points")}: ${unknownName("coordinate", stray, names)}`);
  const asked = divisions.map(
    (division, k) => points[names[k]] ?? ("cells" in division ? division.cells + 1 : usual[names.length - 1]),
  );
  const total = asked.reduce((product: number, each) => product * (typeof each === "number" ? each : each.length), 1);
  if (total < 1 || total > MOST_POINTS)
    throw new OptionError(say`${refer("points")}: expected from 1 to 10^6, got ${total}.`);
  return asked.map((given, k) => {
    const [coordinate, division] = [coordinates[k], divisions[k]];
    if (typeof given !== "number") {
      const fault = Array.from(given, (x) => outside(coordinate, x)).find(Boolean);
      if (fault) throw new OptionError(say`${refer("points")}: ${fault}.`);
      return Float64Array.from(given);
    }
    const finite = ("breaks" in division ? division.breaks : [coordinate.from, coordinate.to]).filter(Number.isFinite);
    const reach = finite.length > 1 ? 0 : USUAL_REACH;
    const from = finite[0] - (coordinate.from === -Infinity ? reach : 0);
    const to = finite[finite.length - 1] + (coordinate.to === Infinity ? reach : 0);
    return Float64Array.from({ length: given }, (_, j) =>
      j % (given - 1) ? rounded(gridPoint(from, to, j, given - 1), 15) : j ? to : from,
    );
  });
}

/** Each point of the values of the coordinates. The last changes fastest. */
export const eachPoint = (axes: readonly Float64Array[]): number[][] =>
  combinations(axes.map((values) => Array.from(values)));
