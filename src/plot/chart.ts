import type { Plot } from "./canvas.js";
import type { Axis, ChartPanel } from "./figure.js";
import type { Looks } from "./palette.js";
import { equalize, MARGIN, type Range, rangeOf, scaleOf, widestLabel } from "./scale.js";
import { seriesOptions } from "./series.js";

/** Whether the panel holds only curves over x, which may run from edge to edge. */
function fillsWidth({ series }: ChartPanel): boolean {
  return series.every(({ kind, x }) => {
    for (let k = 1; k < x.length; k++) if (!(x[k] >= x[k - 1])) return false;
    return kind !== "points" && kind !== "line-points";
  });
}

function rangesOf(panel: ChartPanel): [x: Range, y: Range] {
  const xs = panel.series.map(({ x }) => x);
  const ys = panel.series.flatMap(({ y, upper }) => (upper ? [y, upper] : [y]));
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

export function chartPlot(panel: ChartPanel, width: number, height: number, looks: Looks, bins: number): Plot {
  const ranges = rangesOf(panel);
  const equal = panel.equalScales && !ranges.some(({ log }) => log);
  const [across, up] = equal ? equalize(...ranges, width, height) : ranges;
  const [x, y] = [scaleOf(across, width, "across", panel.x.dates), scaleOf(up, height, "up")];
  return {
    x,
    y,
    right: widestLabel(x.ticks.slice(-1)) / 2,
    draw(canvas, box) {
      const frame = { index: canvas.addFrame(box, x, y, { ruled: true }), x, y, bins };
      for (const series of panel.series) canvas.series.push(...seriesOptions(series, looks.of(series), frame));
    },
  };
}
