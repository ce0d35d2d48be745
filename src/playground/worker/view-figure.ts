import { boundsOf } from "../../numerics/interval.js";
import type { Points } from "../../plot/envelope.js";
import type { Axis, ChartPanel, Figure, Series } from "../../plot/figure.js";
import { MARGIN, rangeOf } from "../../plot/layout/scale.js";
import { phaseFigure, solutionFigure } from "../../results/figures/curves/panels.js";
import type { Curve, Orbit } from "../../results/figures/curves/sketch.js";
import { comparedFieldPanels, fieldPanels } from "../../results/space/figure.js";
import type { DrawnField } from "../../results/space/sketch.js";
import type { Interval, ViewOptions } from "../link.js";
import type { View } from "./views.js";

/** What is drawn of one run. */
export interface Drawn {
  readonly label: string;
  readonly color: number;
  readonly failed: boolean;
  readonly curves: readonly Curve[];
  readonly orbits: readonly Orbit[];
  readonly fields: readonly DrawnField[];
}

/** A run whose values reach this many times those of the middle run would flatten the others. */
const WILD = 100;

const lineOf = ({ label, color }: Drawn, { x, y }: Points): Series => ({ kind: "line", name: label, color, x, y });

/** A panel for each quantity, with a line for each run. */
function overlaid(runs: readonly Drawn[], logY: boolean): Figure {
  const panels = runs[0].curves.map(({ name }, k): ChartPanel => {
    const curves = runs.map(({ label, curves }) => ({ ...curves[k], name: label }));
    const { x, y } = solutionFigure(curves, { logY }).panels[0] as ChartPanel;
    return { kind: "chart", x, y: { ...y, label: name }, series: runs.map((run) => lineOf(run, run.curves[k])) };
  });
  return { panels };
}

function portrait(runs: readonly Drawn[], axes: View["axes"]): Figure {
  const [{ orbits }] = runs;
  const panel = phaseFigure([{ ...orbits[0], names: axes ?? orbits[0].names }]).panels[0] as ChartPanel;
  const groups = orbits.map(({ names, x, y }): Series => ({ kind: "line", name: names[1], x, y }));
  const compared = runs.flatMap((run) => run.orbits.map((orbit) => lineOf(run, orbit)));
  return { panels: [{ ...panel, series: runs.length > 1 ? compared : axes ? groups : panel.series }] };
}

/** The labels of the runs that blow up, and so must not set the limits of a panel. */
function wildRuns({ series, y }: ChartPanel, runs: readonly Drawn[], isPhase: boolean): string[] {
  const sizeOf = ({ label }: Drawn): number => {
    const columns = series.filter(({ name }) => name === label).flatMap(({ x, y }) => (isPhase ? [x, y] : [y]));
    const bounds = columns.flatMap((column) => boundsOf(Array.from(column))).filter(Number.isFinite);
    return Math.max(0, ...bounds.map(Math.abs));
  };
  const sizes = runs.flatMap((run) => (run.failed ? [] : sizeOf(run))).sort((a, b) => a - b);
  const usual = y.log ? Infinity : sizes[(sizes.length - 1) >> 1] || Infinity;
  const isWild = (run: Drawn): boolean => sizeOf(run) > (run.failed ? 2 * sizes[sizes.length - 1] : WILD * usual);
  return runs.length > 1 ? runs.filter(isWild).map(({ label }) => label) : [];
}

/** The axis with both its limits set, so that the page can tell which value is under the pointer. */
function pinned(axis: Axis, values: ArrayLike<number>[], margin: number, limits?: Interval): Axis {
  const { min, max } = limits ? { min: limits[0], max: limits[1] } : rangeOf(axis, values, margin);
  return { ...axis, min, max };
}

export function viewFigure(
  { pairs, logY, axes }: View,
  runs: readonly Drawn[],
  { zoom, box }: ViewOptions,
  ensemble?: Figure,
): Figure {
  const isPhase = pairs.length > 0;
  const overTime = (): Figure => (runs.length > 1 ? overlaid(runs, logY) : solutionFigure(runs[0].curves, { logY }));
  const figure = ensemble ?? (isPhase ? portrait(runs, axes) : overTime());
  const cropped = new Set<string>();
  const panels = figure.panels.map((panel) => {
    if (panel.kind !== "chart") return panel;
    const wild = isPhase && box ? [] : wildRuns(panel, runs, isPhase);
    for (const label of wild) cropped.add(label);
    const tame = panel.series.filter(({ name = "" }) => !wild.includes(name));
    const [xs, ys] = [tame.map(({ x }) => x), tame.map(({ y }) => y)];
    const x = isPhase ? pinned(panel.x, xs, MARGIN, box?.[0]) : pinned(panel.x, xs, 0, zoom);
    return {
      ...panel,
      x,
      y: isPhase || wild[0] ? pinned(panel.y, ys, MARGIN, isPhase ? box?.[1] : undefined) : panel.y,
    };
  });
  const inSpace =
    runs.length > 1
      ? comparedFieldPanels(runs.map(({ label, color, fields }) => ({ name: label, color, fields })))
      : runs[0].fields.flatMap(fieldPanels);
  return {
    ...figure,
    panels: [...inSpace, ...panels],
    note: cropped.size > 0 ? `Off the chart: ${[...cropped].join("; ")}.` : figure.note,
  };
}
