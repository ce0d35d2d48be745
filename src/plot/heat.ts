import { type Box, type Plot, TICK_ROOM } from "./canvas.js";
import type { HeatPanel } from "./figure.js";
import { RAMP, rampColor } from "./palette.js";
import {
  type Direction,
  labelled,
  type Range,
  rangeOf,
  type Scale,
  scaleOf,
  shareOf,
  tickSpacing,
  widestLabel,
} from "./scale.js";
import type { Graphic } from "./text.js";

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
function evenRange(values: readonly number[], log: boolean): Range | undefined {
  const places = log ? values.map(Math.log) : values;
  const [count, first] = [places.length, places[0]];
  const step = (places[count - 1] - first) / (count - 1);
  if (!places.every((place, k) => Math.abs(place - first - k * step) < step / 100)) return undefined;
  const [min, max] = [first - step / 2, first + (count - 0.5) * step].map((end) => (log ? Math.exp(end) : end));
  return { min, max, log };
}

/** An axis on which all cells are as wide. Many equally spaced values get round ticks; others label their cells. */
function cellScale(all: ArrayLike<number>, length: number, direction: Direction): Scale {
  const values = Array.from(all).sort((a, b) => a - b);
  const count = values.length;
  const range = count > FEW_CELLS && (evenRange(values, false) ?? evenRange(values, true));
  if (range) return scaleOf(range, length, direction);
  let digits = 3;
  while (digits < 14 && new Set(values.map((value) => value.toPrecision(digits))).size < new Set(values).size) digits++;
  const ticks = values.map((value, k) => ({ value: k + 0.5, label: labelled([value], digits + 1)[0].label }));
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
function cells({ x, y, values }: HeatPanel, colorOf: (value: number) => string, box: Box): Graphic[] {
  const [columns, rows] = [cellsAlong(x.values), cellsAlong(y.values).reverse()];
  const [across, down] = [box.width / columns.length, box.height / rows.length];
  return rows.flatMap((row, j) => {
    const colors = columns.map((column) => colorOf(values[row * x.values.length + column]));
    const starts = [...colors.keys()].filter((i) => colors[i] !== colors[i - 1]);
    return starts.map((i, run): Graphic => {
      const width = Math.min(((starts[run + 1] ?? colors.length) - i) * across + 1, box.width - i * across);
      const height = Math.min(down + 1, box.height - j * down);
      const shape = { x: box.left + i * across, y: box.top + j * down, width, height };
      return { type: "rect", silent: true, shape, style: { fill: colors[i] } };
    });
  });
}

/** What the map leaves out, in words. */
export function heatNotes({ x, y, values }: HeatPanel): string[] {
  const notes = Array.from(values).every(Number.isFinite) ? [] : ["Grey cells have no value."];
  const sampled = [x, y].filter((axis) => axis.values.length > MOST_CELLS);
  return [
    ...notes,
    ...sampled.map(({ label, values }) => `${MOST_CELLS} of the ${values.length} values of ${label} are shown.`),
  ];
}

export function heatPlot(panel: HeatPanel, width: number, height: number): Plot {
  const [x, y] = [cellScale(panel.x.values, width, "across"), cellScale(panel.y.values, height, "up")];
  const colors = scaleOf(rangeOf({ label: "" }, [panel.values], 0), height, "up");
  const shades = Array.from({ length: SHADES + 1 }, (_, k) => rampColor(k / SHADES));
  return {
    x,
    y,
    right: BAR_GAP + BAR_WIDTH + TICK_ROOM + widestLabel(colors.ticks),
    draw(canvas, box) {
      const colorOf = (value: number): string =>
        shades[Math.round(SHADES * shareOf(colors, value))] ?? canvas.theme.missing;
      for (const cell of cells(panel, colorOf, box)) canvas.graphic.push(cell);
      canvas.addFrame(box, x, y);
      const bar = { ...box, left: box.left + box.width + BAR_GAP, width: BAR_WIDTH };
      const colorStops = RAMP.map((color, k) => ({ offset: k / (RAMP.length - 1), color }));
      canvas.graphic.push({
        type: "rect",
        silent: true,
        shape: { x: bar.left, y: bar.top, width: bar.width, height: bar.height },
        style: { fill: { type: "linear", x: 0, y: 1, x2: 0, y2: 0, colorStops } },
      });
      canvas.addFrame(bar, { min: 0, max: 1, log: false, ticks: [] }, colors, { side: "right" });
    },
  };
}
