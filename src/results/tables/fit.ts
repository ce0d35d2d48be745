import type { Cell } from "../../data/table.js";
import type { Expected, FitResult, FittedSeries } from "../../fit/types.js";
import type { Table } from "./table.js";

/** A row for each value that was fitted or is forecast. */
export function residualTable({ series, groups }: FitResult): Table {
  const dated = series[0].dates !== undefined;
  const coordinates = Object.keys(series.find(({ points }) => points)?.points ?? {});
  function* rowsOf(
    { group, quantity, column }: FittedSeries,
    part: Expected & Partial<FittedSeries>,
  ): Generator<Cell[]> {
    const { t, dates, observed, censored, fitted, residuals, lower, upper, prediction } = part;
    const numbers = [observed, fitted, residuals, lower, upper, prediction.lower, prediction.upper];
    for (let k = 0; k < t.length; k++) {
      const cells: Cell[] = numbers.map((values) => (values && Number.isFinite(values[k]) ? values[k] : ""));
      if (censored?.[k]) cells[0] = `${censored[k]}${cells[0]}`;
      yield [
        ...(group === undefined ? [] : [group]),
        t[k],
        ...(dated ? [dates?.[k] ?? ""] : []),
        ...coordinates.map((name) => part.points?.[name][k] ?? ""),
        quantity,
        column,
        ...cells,
      ];
    }
  }
  function* rows(): Generator<Cell[]> {
    for (const one of series) {
      yield* rowsOf(one, one);
      if (one.forecast) yield* rowsOf(one, one.forecast);
    }
  }
  const header = "quantity column observed fitted residual lower upper prediction_lower prediction_upper".split(" ");
  return {
    columns: [...(groups ? ["group"] : []), "t", ...(dated ? ["date"] : []), ...coordinates, ...header],
    texts: [...(groups ? ["group"] : []), ...(series.some(({ censored }) => censored) ? ["observed"] : [])],
    rows: rows(),
  };
}
