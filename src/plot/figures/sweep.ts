import { formatNumber } from "../../data/table.js";
import { OptionError } from "../../errors.js";
import { formatCount } from "../../limits.js";
import type { Params } from "../../model/model.js";
import type { Axis, Design } from "../../sweep/design.js";
import type { Plan } from "../../sweep/plan.js";
import type { Band, SweepResult } from "../../sweep/result.js";
import type { ChartPanel, Figure, Panel, Series } from "../figure.js";

/** Over time: `bands` of a sample, or `curves` of runs. Over parameters: a `response` to one, or a `heat` map of two. */
export type PlotKind = "bands" | "curves" | "response" | "heat";

/** Up to `FEW` runs are drawn as curves unasked. */
const [FEW, MOST_CURVES, MOST_BANDS, MOST_PANELS] = [12, 200, 7, 36];
/** Up to this many points of a response are marked. */
const MOST_MARKS = 30;

function changingAxes(design: Design): Axis[] {
  return design.axes.filter(({ count = 1 }) => count > 1);
}

function valuesOf({ count = 0, value }: Axis): Float64Array {
  return new Float64Array(count).map((_, k) => value(k));
}

/** What to draw. It refuses, before any run, a sweep that no plot could show. */
export function plotKind(design: Design, wanted: { report?: string[]; columns?: string[] }): PlotKind {
  const { runs, sample } = design;
  if (sample !== undefined) {
    if (runs / sample <= MOST_BANDS) return "bands";
    throw new OptionError(
      `--plot can show ${MOST_BANDS} bands, but the lists make ${runs / sample}. Use fewer values.`,
    );
  }
  const axes = changingAxes(design).length;
  if (wanted.columns && runs <= MOST_CURVES) return "curves";
  if (axes === 2 && (wanted.report || runs > FEW)) return "heat";
  if (runs <= FEW) return "curves";
  if (axes === 1) return "response";
  const fix = `Vary fewer, or ask for a curve for each of up to ${MOST_CURVES} runs with --columns.`;
  throw new OptionError(`--plot can show a grid of one or two parameters, but this one has ${axes}. ${fix}`);
}

/** Refuses, before any run, a plot with too many panels to read. */
export function checkPanels(kind: PlotKind, { protocol }: Plan): void {
  const overTime = kind === "bands" || kind === "curves";
  const { length } = overTime ? protocol.trajectories : protocol.reports;
  if (length <= MOST_PANELS) return;
  const fix = `Choose up to ${MOST_PANELS} with ${overTime ? "--columns" : "--report"}.`;
  throw new OptionError(`--plot would have ${formatCount(length)} panels. ${fix}`);
}

function describe(params: Params, names: readonly string[]): string {
  return names.map((name) => `${name} = ${formatNumber(params[name])}`).join(", ");
}

function timePanel(label: string, series: Series[]): ChartPanel {
  return { kind: "chart", x: { label: "t" }, y: { label }, series };
}

function curvePanels({ design, protocol }: Plan, result: SweepResult): Panel[] {
  const changing = changingAxes(design).map(({ name }) => name);
  const runs = [...result];
  return protocol.trajectories.map((quantity) =>
    timePanel(
      quantity,
      runs.map(({ params, t, trajectories }) => ({
        kind: "line",
        name: describe(params, changing.length > 0 ? changing : design.names),
        x: t,
        y: trajectories[quantity],
      })),
    ),
  );
}

function percent(level: number): string {
  return formatNumber(100 * level);
}

/** The levels pair up from the outside in; one that is left over is a line. */
function pairUp(levels: readonly number[]): { low: number; high: number; name: string }[] {
  return levels.slice(0, Math.ceil(levels.length / 2)).map((level, low) => {
    const high = levels.length - 1 - low;
    const single = level === 0.5 ? "median" : `${percent(level)}%`;
    return { low, high, name: low === high ? single : `${percent(level)}–${percent(levels[high])}%` };
  });
}

function bandSeries({ t, levels, quantiles }: Band, name: string | undefined): Series[] {
  return pairUp(levels).map(({ low, high }) =>
    low === high
      ? { kind: "line", name, x: t, y: quantiles[low] }
      : { kind: "band", name, x: t, y: quantiles[low], upper: quantiles[high] },
  );
}

function bandPanels({ design, protocol }: Plan, result: SweepResult, levels: readonly number[]): Panel[] {
  return protocol.trajectories.map((quantity) =>
    timePanel(
      quantity,
      result
        .bands(quantity, levels)
        .flatMap((band) => bandSeries(band, describe(band.params, design.listed) || undefined)),
    ),
  );
}

function bandNote({ design }: Plan, levels: readonly number[]): string {
  const parts = pairUp(levels).map(({ low, high, name }) => `${low === high ? "line" : "band"}: ${name}`);
  return `Quantiles of ${formatCount(design.sample as number)} runs (${parts.reverse().join("; ")}).`;
}

function responsePanels({ design, protocol }: Plan, result: SweepResult): Panel[] {
  const [axis] = changingAxes(design);
  const values = valuesOf(axis);
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const sorted = (column: Float64Array): Float64Array => Float64Array.from(order, (run) => column[run]);
  const kind = values.length <= MOST_MARKS ? "line-points" : "line";
  return protocol.reports.map((label) => ({
    kind: "chart",
    x: { label: axis.name, log: "log" in axis.given && axis.given.log },
    y: { label },
    series: [{ kind, x: sorted(values), y: sorted(result.get(label)) }],
  }));
}

function heatPanels({ design, protocol }: Plan, result: SweepResult): Panel[] {
  const [y, x] = changingAxes(design).map((axis) => ({ label: axis.name, values: valuesOf(axis) }));
  return protocol.reports.map((title) => ({ kind: "heat", title, x, y, values: result.get(title) }));
}

export function sweepFigure(kind: PlotKind, plan: Plan, result: SweepResult, quantiles: readonly number[]): Figure {
  const levels = quantiles.toSorted((a, b) => a - b);
  const panels = { bands: bandPanels, curves: curvePanels, response: responsePanels, heat: heatPanels }[kind];
  const notes = [
    kind === "bands" ? bandNote(plan, levels) : "",
    result.failed > 0 ? `${formatCount(result.failed)} of ${formatCount(result.length)} runs failed.` : "",
  ];
  return { panels: panels(plan, result, levels), note: notes.join(" ").trim() || undefined };
}
