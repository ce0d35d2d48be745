import type { Axis, ChartPanel, Series } from "../figure.js";
import type { Plot } from "./canvas.js";
import type { Looks } from "./palette.js";
import { equalize, MARGIN, type Range, type Room, rangeOf, type Scale, scaleOf, widestLabel } from "./scale.js";
import { rises, seriesShapes } from "./series.js";
import { wrapText } from "./text.js";

/** The pixels that the name of a bar may take, and the bar with the gap to the next. */
const [WIDEST_CATEGORY, TALLEST_CATEGORY] = [110, 44];

/** Whether the panel holds only curves over x, which may run from edge to edge. */
function fillsWidth({ series }: ChartPanel): boolean {
  return series.every(({ kind, x }) => kind !== "points" && kind !== "line-points" && kind !== "bars" && rises(x));
}

/** The values of a curve between the limits of its x axis, with those at which it crosses them. */
function between(x: Series["x"], y: Series["y"], { min = -Infinity, max = Infinity }: Axis): ArrayLike<number> {
  if (min === -Infinity && max === Infinity) return y;
  const seen: number[] = [];
  for (let k = 0; k < x.length; k++) {
    if (x[k] >= min && x[k] <= max) seen.push(y[k]);
    for (const limit of [min, max]) {
      const share = (limit - x[k - 1]) / (x[k] - x[k - 1]);
      if (share > 0 && share < 1) seen.push(y[k - 1] + share * (y[k] - y[k - 1]));
    }
  }
  return seen;
}

function categoryScale(names: readonly string[], height: number): Scale {
  const ticks = names.map((name, value) => ({ value, label: wrapText(name, WIDEST_CATEGORY, 1)[0] ?? "" }));
  const margin = Math.max(0.6, (height / TALLEST_CATEGORY - names.length + 1) / 2);
  return { min: -margin, max: names.length - 1 + margin, log: false, ticks };
}

function rangesOf(panel: ChartPanel): [x: Range, y: Range] {
  const xs = panel.series.flatMap(({ kind, x }) => (kind === "bars" ? [x, [0]] : [x]));
  const ys = panel.series.flatMap(({ x, y, upper }) =>
    (upper ? [y, upper] : [y]).map((edge) => between(x, edge, panel.x)),
  );
  return [rangeOf(panel.x, xs, fillsWidth(panel) ? 0 : MARGIN), rangeOf(panel.y, ys, MARGIN)];
}

/** With equal scales and all four limits given, the frame takes their shape, unless it would be a sliver. */
export function aspectOf({ equalScales, x, y }: ChartPanel): number | undefined {
  const length = ({ min = Number.NaN, max = Number.NaN }: Axis): number => max - min;
  const aspect = length(x) / length(y);
  return equalScales && aspect >= 0.5 && aspect <= 2 ? aspect : undefined;
}

/** What the chart leaves out, in words. */
export function chartNotes(panel: ChartPanel): string[] {
  if (!panel.x.log && !panel.y.log) return [];
  const [x, y] = rangesOf(panel);
  const hides = ({ log }: Range, values: ArrayLike<number>): boolean => log && Array.from(values).some((v) => v <= 0);
  const hidden = panel.series.some((series) => hides(x, series.x) || hides(y, series.y));
  return hidden ? ["Values of 0 or less are left off logarithmic axes."] : [];
}

const unnumbered = (scale: Scale): Scale => ({ ...scale, ticks: scale.ticks.map((tick) => ({ ...tick, label: "" })) });

export function chartPlot(panel: ChartPanel, room: Room, looks: Looks, bins: number): Plot {
  const { width, height, powers, shares } = room;
  const ranges = rangesOf(panel);
  const equal = panel.equalScales && !ranges.some(({ log }) => log);
  const [across, up] = equal ? equalize(...ranges, width, height) : ranges;
  const x = scaleOf(across, width, "across", powers, panel.x.dates);
  const own = panel.y.categories ? categoryScale(panel.y.categories, height) : scaleOf(up, height, "up", powers);
  const y = shares?.y ? unnumbered(own) : own;
  return {
    x,
    y,
    right: widestLabel(x.ticks.slice(-1)) / 2,
    draw(canvas, box) {
      canvas.addFrame(box, shares?.x ? unnumbered(x) : x, y, { ruled: true });
      canvas.add(seriesShapes(panel.series, looks, { box, x, y, bins, shared: panel.series.length > 1 }));
    },
  };
}
