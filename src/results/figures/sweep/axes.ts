import type { ChartPanel } from "../../../plot/figure.js";
import { formatNumber, rounded } from "../../../support/rounding.js";
import { type Axis, cellsOf, type Design, type Point } from "../../../sweep/design.js";

/** What the values 0 and 1 of the report `stable` stand for. */
export const STABILITY = ["unstable", "stable"];

export function reportAxis(label: string): ChartPanel["y"] {
  return label === "stable" ? { label: "", categories: STABILITY } : { label };
}

export function changingAxes(design: Design): Axis[] {
  return design.axes.filter(({ count = 1 }) => count > 1);
}

export function isOperator({ operators }: Design, { name }: Axis): boolean {
  return operators !== undefined && name === "operator";
}

/** An operator's name speaks for itself. */
export function describe(point: Point, names: readonly string[], round = (value: number) => value): string {
  const cells = cellsOf(names, point);
  return cells
    .map((cell, k) => (typeof cell === "string" ? cell : `${names[k]} = ${formatNumber(round(cell))}`))
    .join(", ");
}

/** A name for each run. Values that must be rounded anyway get four digits, if the names then still differ. */
export function legendNames(runs: readonly Point[], names: readonly string[]): string[] {
  const brief = (value: number): number => rounded(value, rounded(value, 6) === rounded(value, 12) ? 6 : 4);
  const short = runs.map((point) => describe(point, names, brief));
  return new Set(short).size === runs.length ? short : runs.map((point) => describe(point, names));
}
