import { formatNumber } from "../../data/table.js";
import type { FitResult, FittedSeries } from "../../fit/types.js";
import type { ChartPanel, Figure, Series } from "../figure.js";

function panels(series: FittedSeries, rival: FittedSeries | undefined, unit: string): ChartPanel[] {
  const { quantity, column, t, dates, observed, residuals, curve } = series;
  const label = dates ? `t, in ${unit}s (${dates[0]} is ${formatNumber(t[0])})` : "t";
  const x = { label, min: Math.min(t[0], curve.t[0]), max: Math.max(t[t.length - 1], curve.t[curve.t.length - 1]) };
  const lines: Series[] = [{ kind: "line", name: "fit", color: 0, x: curve.t, y: curve.y }];
  if (rival) lines.push({ kind: "dashed", name: "fit at order 1", color: 2, x: rival.curve.t, y: rival.curve.y });
  const points = (y: Float64Array): Series => ({ kind: "points", name: "data", color: 1, x: t, y });
  const zero: Series = { kind: "line", name: "fit", color: 0, x: [x.min, x.max], y: [0, 0] };
  return [
    {
      kind: "chart",
      title: `${quantity} and ${column}`,
      x,
      y: { label: column },
      series: [...lines, points(observed)],
    },
    { kind: "chart", title: "Residuals", x, y: { label: "data − fit" }, series: [zero, points(residuals)] },
  ];
}

/** Each series over its fitted curve, with its residuals. `unit` is that of the time, if the data have dates. */
export function fitFigure({ params, series, orderOne }: FitResult, unit: string): Figure {
  const estimates = Object.entries(params).map(([name, { value }]) => `${name} = ${formatNumber(value, 4)}`);
  return {
    title: `Fit: ${estimates.slice(0, 5).join(", ")}${estimates.length > 5 ? ", …" : ""}`,
    panels: series.flatMap((one, k) => panels(one, orderOne?.series[k], unit)),
    note: orderOne?.verdict,
  };
}
