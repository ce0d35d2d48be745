import type { Axis, Coordinate, Division } from "./axis.js";
import { Differences } from "./differences.js";
import { GaussPieces } from "./gauss-pieces.js";

/** The Gauss points of a piece, on a line and on a rectangle. */
export const GAUSS_POINTS = [12, 10];

export function axisOf(coordinate: Coordinate, division: Division): Axis {
  if ("cells" in division) return new Differences(coordinate, division.cells);
  return new GaussPieces(coordinate, division.breaks, division.points);
}

/** The fewest breaks that a coordinate can have. The whole line needs one between its two infinite pieces. */
export function endsOf({ from, to }: Coordinate): number[] {
  return from === -Infinity && to === Infinity ? [from, 0, to] : [from, to];
}

/** Every choice of one item from each list. The last changes fastest. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce((all: T[][], list) => all.flatMap((first) => list.map((item) => [...first, item])), [[]]);
}
