// The values under the pointer.

import type { ChartPanel, HeatPanel } from "../../plot/figure.js";
import type { Box } from "../../plot/layout/drawing.js";
import { formatNumber } from "../../support/rounding.js";
import type { Readings, Solved } from "../messages.js";
import { cellAt, type Frame, holds, type Pixel, placeOf, sharesAt, valueAt } from "./frames.js";

/** A table of values, and the lines or dots that show where they are on the chart. */
export interface Readout {
  readonly title: string;
  readonly rows: readonly (readonly string[])[];
  readonly marks: readonly Box[];
}

/** An event within this many pixels of the pointer is read in place of the time under it. */
const EVENT_REACH = 3;
const DOT = 7;
/** Of more quantities than this, only those in the panel under the pointer are listed. */
const MOST_ROWS = 16;

/** The index of the item at the least distance. */
function nearest(count: number, distance: (index: number) => number): number {
  let [best, least] = [-1, Infinity];
  for (let k = 0; k < count; k++) if (distance(k) < least) [best, least] = [k, distance(k)];
  return best;
}

/** Enough digits to tell the times of a narrow zoom apart. */
function formatTime(time: number, pixel: number): string {
  return formatNumber(time, Math.min(15, Math.max(6, Math.ceil(Math.log10(Math.abs(time) / pixel)) + 2)));
}

function overTime(readings: readonly Readings[], frames: readonly Frame[], frame: Frame, point: Pixel): Readout {
  const { x, y, series } = frame.panel as ChartPanel;
  const inPanel = new Set([y.label, ...series.map(({ name }) => name)]);
  const time = valueAt(x, sharesAt(frame, point)[0]);
  const pixel = (valueAt(x, 1) - valueAt(x, 0)) / frame.width;
  const [{ names, jumps }] = readings;
  const at = (t: number, head: string[], columns: readonly (readonly number[] | undefined)[]): Readout => {
    const digits = columns.length > 2 ? 4 : 6;
    const rows = names
      .map((name, k) => [name, ...columns.map((row) => (row ? formatNumber(row[k], digits) : "–"))])
      .filter(([name]) => names.length <= MOST_ROWS || inPanel.has(name));
    const marks = frames
      .filter(({ panel }) => panel.kind === "chart" && panel.x.label === "t")
      .map((each) => ({ left: placeOf(each, t, 0).x, top: each.top, width: 1, height: each.height }));
    return { title: `t = ${formatTime(t, pixel)}`, rows: head.length > 1 ? [["", ...head], ...rows] : rows, marks };
  };
  const jump = readings.length === 1 && jumps[nearest(jumps.length, (k) => Math.abs(jumps[k].t - time))];
  if (jump && Math.abs(jump.t - time) <= EVENT_REACH * pixel) {
    return at(jump.t, ["before", "after"], [jump.before, jump.after]);
  }
  const times = readings.flatMap(({ t }) => t);
  const t = times[nearest(times.length, (k) => Math.abs(times[k] - time))] ?? time;
  // An event or the end of a run may shift its times by a rounding error.
  const rowAt = (run: Readings): readonly number[] => run.rows[run.t.findIndex((u) => Math.abs(u - t) < pixel / 1e3)];
  const labels = readings.map(({ label }) => label.replace(/.* = /, ""));
  return at(t, labels, readings.map(rowAt));
}

function onOrbit(frame: Frame, { x: across, y: up, series }: ChartPanel, point: Pixel): Readout | undefined {
  const found = series.map(({ name = "", x, y }) => {
    const distance = (k: number): number => {
      const place = placeOf(frame, x[k], y[k]);
      return Math.hypot(place.x - point.x, place.y - point.y);
    };
    const k = nearest(x.length, distance);
    return { name, x: x[k], y: y[k], distance: distance(k) };
  });
  const best = found[nearest(found.length, (k) => found[k].distance)];
  if (!best) return undefined;
  const { x, y } = placeOf(frame, best.x, best.y);
  const rows = [
    [across.label, formatNumber(best.x)],
    [up.label, formatNumber(best.y)],
  ];
  const dot = { left: x - DOT / 2, top: y - DOT / 2, width: DOT, height: DOT };
  return { title: best.name, rows, marks: holds(frame, { x, y }) ? [dot] : [] };
}

/** A map's cells are interpolated between the points of curves, so they get few digits. */
function onMap(frame: Frame, { title, x, y, values }: HeatPanel, point: Pixel): Readout {
  const [across, up] = sharesAt(frame, point);
  const [column, row] = [cellAt(x.values, across), cellAt(y.values, up)];
  const rows = [
    [x.label, formatNumber(x.values[column], 4)],
    [y.label, formatNumber(y.values[row], 4)],
    [title, formatNumber(values[row * x.values.length + column], 3)],
  ];
  return { title: "", rows, marks: [] };
}

export function readoutAt(solved: Solved, frames: readonly Frame[], frame: Frame, point: Pixel): Readout | undefined {
  const { panel } = frame;
  if (panel.kind === "heat") return onMap(frame, panel, point);
  if (panel.kind !== "chart") return undefined;
  return solved.isPhase || panel.x.label !== "t"
    ? onOrbit(frame, panel, point)
    : overTime(solved.readings, frames, frame, point);
}
