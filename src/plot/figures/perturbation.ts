import type { PerturbationSeries, SeriesComparison } from "../../analysis/index.js";
import { formatNumber } from "../../data/table.js";
import { gridPoint } from "../../numerics/float.js";
import type { ChartPanel, Figure } from "../figure.js";

const MOST_PANELS = 12;
const POINTS = 501;

/** A panel for each state: the full solution, the partial sum, and the unperturbed solution. */
export function perturbationFigure(series: PerturbationSeries, { solution }: SeriesComparison): Figure {
  const { states, parameter, value, order } = series;
  const [start, end] = [solution.t[0], solution.t[solution.t.length - 1]];
  const x = Array.from({ length: POINTS }, (_, k) => gridPoint(start, end, k, POINTS - 1));
  const curves = [(t: number) => solution.at(t), (t: number) => series.at(t), (t: number) => series.at(t, 0)].map(
    (at) => x.map(at),
  );
  const panels = states.slice(0, MOST_PANELS).map((name, i): ChartPanel => {
    const [full, sum, leading] = curves.map((rows) => rows.map((row) => row[i]));
    // A series that diverges would flatten the solution that it is compared with.
    const [low, high] = [Math.min(...full), Math.max(...full)];
    const room = high - low || Math.abs(high) || 1;
    const near = (y: readonly number[]): number[] => y.map((v) => (v < low - room || v > high + room ? NaN : v));
    return {
      kind: "chart",
      x: { label: "t" },
      y: { label: name },
      series: [
        { kind: "line", name: "full solution", x, y: full },
        { kind: "dashed", name: `series to order ${order}`, x, y: near(sum) },
        ...(order > 0 ? [{ kind: "dashed", name: "order 0", x, y: near(leading) } as const] : []),
      ],
    };
  });
  const part = states.length > MOST_PANELS ? `, the first ${MOST_PANELS} of ${states.length} states` : "";
  return { title: `Series in ${parameter}, at ${parameter} = ${formatNumber(value)}${part}`, panels };
}
