import { rounded } from "../../support/rounding.js";
import type { HeatPanel } from "../figure.js";
import { type Canvas, type Plot, TICK_ROOM } from "./canvas.js";
import { contourSegments } from "./contour.js";
import { type Box, type Point, pointIn, type Shape } from "./drawing.js";
import { rampColor } from "./palette.js";
import {
  BARE,
  type Direction,
  labelled,
  type Range,
  type Room,
  rangeOf,
  type Scale,
  scaleOf,
  shareOf,
  tickSpacing,
  widestLabel,
} from "./scale.js";

const [BAR_GAP, BAR_WIDTH] = [14, 12];
/** Colours are rounded to this many, which the eye cannot tell apart, so that neighbours can merge. */
const SHADES = 128;
/** An axis shows at most this many cells, each a pixel or two wide. */
const MOST_CELLS = 300;
const FEW_CELLS = 7;

/** The indices of the cells that are drawn along an axis, in the order of their values. */
function cellsAlong(values: ArrayLike<number>): number[] {
  const order = Array.from(values, (_, k) => k).sort((a, b) => values[a] - values[b]);
  const count = Math.min(order.length, MOST_CELLS);
  return Array.from({ length: count }, (_, k) => order[Math.floor(((k + 0.5) * order.length) / count)]);
}

/** The range that cells cover whose values, or their logarithms, are equally spaced. */
export function evenRange(values: readonly number[], log: boolean): Range | undefined {
  const places = log ? values.map(Math.log) : values;
  const [count, first] = [places.length, places[0]];
  const step = (places[count - 1] - first) / (count - 1);
  if (!places.every((place, k) => Math.abs(place - first - k * step) < step / 100)) return undefined;
  const [min, max] = [first - step / 2, first + (count - 0.5) * step].map((end) => (log ? Math.exp(end) : end));
  return { min, max, log };
}

/** An axis on which all cells are as wide. Many equally spaced values get round ticks; others label their cells. */
function cellScale(all: ArrayLike<number>, length: number, direction: Direction, powers: boolean): Scale {
  const values = Array.from(all).sort((a, b) => a - b);
  const count = values.length;
  const range = count > FEW_CELLS && (evenRange(values, false) ?? evenRange(values, true));
  if (range) return scaleOf(range, length, direction, powers);
  let digits = 3;
  while (digits < 14 && new Set(values.map((value) => rounded(value, digits))).size < new Set(values).size) digits++;
  const ticks = labelled(values, powers, digits + 1).map(({ label }, k) => ({ value: k + 0.5, label }));
  const stride = Math.ceil(
    (tickSpacing(
      cellsAlong(values).map((k) => ticks[k]),
      direction,
    ) *
      count) /
      length,
  );
  return { min: 0, max: Math.max(1, count), log: false, ticks: ticks.filter((_, k) => k % stride === 0) };
}

/** A rectangle for each run of cells of one colour. Each reaches under the next, so that no seams show. */
function cells({ x, y, values }: HeatPanel, colorOf: (value: number) => string, box: Box): Shape[] {
  const [columns, rows] = [cellsAlong(x.values), cellsAlong(y.values).reverse()];
  const [across, down] = [box.width / columns.length, box.height / rows.length];
  return rows.flatMap((row, j) => {
    const colors = columns.map((column) => colorOf(values[row * x.values.length + column]));
    const starts = [...colors.keys()].filter((i) => colors[i] !== colors[i - 1]);
    return starts.map((i, run): Shape => {
      const width = Math.min(((starts[run + 1] ?? colors.length) - i) * across + 1, box.width - i * across);
      const height = Math.min(down + 1, box.height - j * down);
      const cell = { left: box.left + i * across, top: box.top + j * down, width, height };
      return { kind: "rectangle", box: cell, fill: { color: colors[i] } };
    });
  });
}

/** The contour's pieces, with the map's width and height as units, and from its lower left corner. */
export function contourOf({ x, y, contour }: HeatPanel): Point[][] {
  if (!contour) return [];
  const [columns, rows] = [cellsAlong(x.values), cellsAlong(y.values)];
  const table = rows.map((row) => columns.map((k) => contour.values[row * x.values.length + k]));
  return contourSegments(table).map((ends) =>
    ends.map(([i, j]) => [(i + 0.5) / columns.length, (j + 0.5) / rows.length]),
  );
}

/** Black within white, which shows on every colour. */
function drawContour(canvas: Canvas, panel: HeatPanel, box: Box): void {
  const segments = contourOf(panel).map((ends) => ends.map((end) => pointIn(box, end)));
  canvas.addLines(segments, { color: "#ffffff", width: 3.6, round: true });
  canvas.addLines(segments, { color: "#000000", width: 1.6, round: true });
}

/** What the map leaves out, in words. */
export function heatNotes({ x, y, values, log }: HeatPanel, grey = false): string[] {
  const whole = Array.from(values).every((value) => Number.isFinite(value) && !(log && value <= 0));
  const notes = whole ? [] : [`${grey ? "White" : "Grey"} cells have no value${log ? " above 0" : ""}.`];
  const sampled = [x, y].filter((axis) => axis.values.length > MOST_CELLS);
  return [
    ...notes,
    ...sampled.map(({ label, values }) => `${MOST_CELLS} of the ${values.length} values of ${label} are shown.`),
  ];
}

export function heatPlot(panel: HeatPanel, { width, height, powers }: Room): Plot {
  const [x, y] = [cellScale(panel.x.values, width, "across", powers), cellScale(panel.y.values, height, "up", powers)];
  const ticks = panel.categories?.map((label, value) => ({ value, label }));
  const colors: Scale = ticks
    ? { min: -0.5, max: ticks.length - 0.5, log: false, ticks }
    : scaleOf(rangeOf({ label: "", log: panel.log }, [panel.values], 0), height, "up", powers);
  return {
    x,
    y,
    others: [colors],
    right: BAR_GAP + BAR_WIDTH + TICK_ROOM + widestLabel(colors.ticks),
    draw(canvas, box) {
      const { ramp } = canvas.theme;
      const shades = Array.from({ length: SHADES + 1 }, (_, k) => rampColor(ramp, k / SHADES));
      const colorOf = (value: number): string =>
        shades[Math.round(SHADES * shareOf(colors, value))] ?? canvas.theme.missing;
      canvas.add(cells(panel, colorOf, box));
      drawContour(canvas, panel, box);
      canvas.addFrame(box, x, y);
      const bar = { ...box, left: box.left + box.width + BAR_GAP, width: BAR_WIDTH };
      const key = ticks && {
        ...panel,
        x: { label: "", values: [0] },
        y: { label: "", values: ticks.map(({ value }) => value) },
      };
      canvas.add(
        key ? cells({ ...key, values: key.y.values }, colorOf, bar) : [{ kind: "gradient", box: bar, colors: ramp }],
      );
      canvas.addFrame(bar, BARE, colors, { side: "right" });
    },
  };
}
