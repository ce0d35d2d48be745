import { arrayName } from "../../../language/syntax/tree.js";
import { boundsOf } from "../../../numerics/interval.js";
import type { Axis, ChartPanel, Figure, Series } from "../../../plot/figure.js";
import { firstTime, withLogAxes } from "../../../plot/log-axes.js";
import type { StyleOptions } from "../../../plot/options.js";
import { groupsOf } from "../../../support/groups.js";
import { arrayMaps, BLURRED, isBlurred, largeArrays } from "./array-map.js";
import { axesPanel } from "./overlay.js";
import type { Curve, Orbit } from "./sketch.js";

type SolutionFigureOptions = Pick<StyleOptions, "title" | "logX" | "logY" | "panels">;

/** More curves than this are grouped, and do not get a panel each. */
const MOST_PANELS = 12;
/** A curve can share an axis if it moves over at least this share of it. */
const LEAST_SHARE = 0.2;
/** A curve that travels this many times its range is a band of ink, and would hide any other. */
const BUSY = 16;

function fitOneAxis(curves: readonly Curve[]): boolean {
  const each = curves.map(({ y }) => boundsOf(y));
  const [low, high] = boundsOf(each.flat());
  return each.every(([from, to]) => to - from >= LEAST_SHARE * (high - low));
}

function isBusy({ y }: Curve): boolean {
  const [low, high] = boundsOf(y);
  const travel = y.reduce((sum, value, k) => sum + (Math.abs(value - y[k - 1]) || 0), 0);
  return travel > BUSY * (high - low) && high - low > 1e-9 * Math.abs(high);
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
    const groups = groupsOf(curves, (curve) => Math.floor((largest - (sizes.get(curve) as number)) / decades));
    if (groups.length <= MOST_PANELS) return groups;
  }
}

function curvesByPanel(curves: readonly Curve[], { logY, panels }: SolutionFigureOptions): (readonly Curve[])[] {
  const apart = (some: readonly Curve[]): Curve[][] => some.map((curve) => [curve]);
  const canShare = (some: readonly Curve[]): boolean => !some.some(isBusy) && (logY || fitOneAxis(some));
  if (panels) return panels === "one" ? [curves] : apart(curves);
  if (curves.length <= MOST_PANELS) {
    const arrays = groupsOf(curves, ({ name }) => arrayName(name));
    return canShare(curves) ? [curves] : arrays.flatMap((array) => (canShare(array) ? [array] : apart(array)));
  }
  const families = groupsOf(curves, family);
  if (families.length > 1 && families.length <= MOST_PANELS) return families;
  return logY ? [curves] : groupBySize(curves);
}

function timePanel(curves: readonly Curve[], time: Axis): ChartPanel {
  const own = curves.map(({ name }) => name);
  const arrays = [...new Set(own.map(arrayName))];
  const names = own.length > 1 && arrays.length === 1 ? arrays : own;
  return {
    kind: "chart",
    x: time,
    y: { label: names.length > 4 ? `${names[0]} … ${names.at(-1)}` : names.join(", ") },
    series: curves.map(({ name, x, y }) => ({ kind: "line", name: curves.length > 1 ? name : undefined, x, y })),
  };
}

/** Curves over time: on one axis where all can be read there, and otherwise in panels. A large array is a map. */
export function solutionFigure(curves: readonly Curve[], options: SolutionFigureOptions = {}): Figure {
  const { title, logX = false, logY = false, panels } = options;
  const time = { label: "t", log: logX, min: logX ? firstTime(curves) : undefined };
  const arrays = largeArrays(panels === "one" ? [] : curves, ({ name }) => name);
  const lines = curves.filter(({ name }) => !arrays.has(arrayName(name)));
  const groups = lines.length > 0 ? curvesByPanel(lines, options) : [];
  const charts = groups.map((group) => withLogAxes(timePanel(group, time), false, logY));
  const maps = [...arrays].flatMap(([array, elements]) => arrayMaps(array, elements, logY, time.min));
  const notes = [
    [...arrays.values()].some(isBlurred) && BLURRED,
    maps.length > arrays.size && "Each map has its own scale of colours.",
  ];
  return { title, panels: [...maps, ...charts], note: notes.filter(Boolean).join(" ") || undefined };
}

function phasePanel({ kind = "line", names, x, y, z }: Orbit, marked: boolean): ChartPanel {
  const start: Series = { kind: "points", name: "start", color: 1, x: x.slice(0, 1), y: y.slice(0, 1), z };
  return {
    ...axesPanel(names),
    series: [{ kind, x, y, z }, ...(marked && !Number.isNaN(x[0]) ? [start] : [])],
  };
}

/** A phase portrait for each orbit, with its start `marked`. */
export function phaseFigure(orbits: readonly Orbit[], marked = true): Figure {
  return { panels: orbits.map((orbit) => phasePanel(orbit, marked)) };
}
