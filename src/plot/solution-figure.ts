import { arrayName } from "../model/syntax/tree.js";
import { arrayMaps, largeArrays } from "./array-map.js";
import type { Axis, ChartPanel, Figure, Series } from "./figure.js";
import { MARGIN } from "./scale.js";
import type { Curve, Orbit } from "./sketch.js";

export interface SolutionFigureOptions {
  readonly title?: string;
  readonly logX?: boolean;
  readonly logY?: boolean;
}

/** More curves than this are grouped, and do not get a panel each. */
const MOST_PANELS = 12;
/** A curve can share an axis if it moves over at least this share of it. */
const LEAST_SHARE = 0.2;
/** The share of the span in which a curve that starts at 0 may stay below a logarithmic axis. */
const ONSET = 1e-3;
/** The least move that shows, as a share of a curve's range. */
const VISIBLE = 0.005;

function boundsOf(values: Iterable<number>): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

function fitOneAxis(curves: readonly Curve[]): boolean {
  const each = curves.map(({ y }) => boundsOf(y));
  const [low, high] = boundsOf(each.flat());
  return each.every(([from, to]) => to - from >= LEAST_SHARE * (high - low));
}

function groupBy(curves: readonly Curve[], keyOf: (curve: Curve) => unknown): Curve[][] {
  const groups = new Map<unknown, Curve[]>();
  for (const curve of curves) groups.set(keyOf(curve), [...(groups.get(keyOf(curve)) ?? []), curve]);
  return [...groups.values()];
}

/** `S` for `S12`, `S₁₂` and `S_north`. */
function family({ name }: Curve): string {
  return name.replace(/(?<=.)[_\p{N}].*/u, "");
}

/** Groups by decades of size, as few in a group as the panels allow. */
function groupBySize(curves: readonly Curve[]): Curve[][] {
  const size = ({ y }: Curve): number => Math.log10(Math.max(...boundsOf(y).map(Math.abs)));
  const sizes = new Map(curves.map((curve) => [curve, size(curve)]));
  const [, largest] = boundsOf(sizes.values());
  for (let decades = 1; ; decades++) {
    const groups = groupBy(curves, (curve) => Math.floor((largest - (sizes.get(curve) as number)) / decades));
    if (groups.length <= MOST_PANELS) return groups;
  }
}

function groupsOf(curves: readonly Curve[], logY: boolean): (readonly Curve[])[] {
  if (curves.length <= MOST_PANELS) return logY || fitOneAxis(curves) ? [curves] : curves.map((curve) => [curve]);
  const families = groupBy(curves, family);
  if (families.length > 1 && families.length <= MOST_PANELS) return families;
  return logY ? [curves] : groupBySize(curves);
}

/** Where a logarithmic time axis starts: a decade before anything is seen to move. The first steps are far shorter. */
function firstTime(curves: readonly Curve[]): number | undefined {
  const times = curves.map(({ x, y }) => {
    const [low, high] = boundsOf(y);
    return Math.max(x[0], x[y.findIndex((value) => Math.abs(value - y[0]) > VISIBLE * (high - low))] / 10);
  });
  const [first] = boundsOf(times);
  return first < Infinity ? first : undefined;
}

/** The foot of a logarithmic y axis. A curve that rises from 0 passes through every decade in its first steps. */
function logFloor(curves: readonly Curve[], from: number | undefined): number | undefined {
  const settled = curves.flatMap(({ x, y }) => {
    const onset = from ?? (y[0] > 0 ? x[0] : x[0] + ONSET * (x[x.length - 1] - x[0]));
    return boundsOf(y.filter((value, k) => value > 0 && x[k] >= onset));
  });
  const [low, high] = boundsOf(settled);
  return low < high ? low * (low / high) ** MARGIN : undefined;
}

function timePanel(curves: readonly Curve[], time: Axis, log: boolean): ChartPanel {
  const names = curves.map(({ name }) => name);
  const label = names.length > 4 ? `${names[0]} … ${names.at(-1)}` : names.join(", ");
  return {
    kind: "chart",
    x: time,
    y: { label, log, min: log ? logFloor(curves, time.min) : undefined },
    series: curves.map(({ name, x, y }) => ({ kind: "line", name: curves.length > 1 ? name : undefined, x, y })),
  };
}

/** Curves over time: on one axis where all can be read there, and otherwise in panels. A large array is a map. */
export function solutionFigure(curves: readonly Curve[], options: SolutionFigureOptions = {}): Figure {
  const { title, logX = false, logY = false } = options;
  const time = { label: "t", log: logX, min: logX ? firstTime(curves) : undefined };
  const arrays = largeArrays(curves, ({ name }) => name);
  const lines = curves.filter(({ name }) => !arrays.has(arrayName(name)));
  const charts = lines.length > 0 ? groupsOf(lines, logY).map((group) => timePanel(group, time, logY)) : [];
  const maps = [...arrays].flatMap(([array, elements]) => arrayMaps(array, elements, logY, time.min));
  return { title, panels: [...maps, ...charts] };
}

function phasePanel({ names, x, y }: Orbit): ChartPanel {
  const start: Series = { kind: "points", name: "start", color: 1, x: x.slice(0, 1), y: y.slice(0, 1) };
  return { kind: "chart", x: { label: names[0] }, y: { label: names[1] }, series: [{ kind: "line", x, y }, start] };
}

/** A phase portrait for each orbit, with its start marked. */
export function phaseFigure(orbits: readonly Orbit[], title?: string): Figure {
  return { title, panels: orbits.map(phasePanel) };
}
