import { alignColumns, type Cell, formatNumber } from "../../data/table.js";
import type { Estimate, FitResult, Optimum } from "../../fit/types.js";

/** A report lists the residuals if there are no more than these. */
const LISTED_RESIDUALS = 40;

export function fitJson(result: FitResult): string {
  const plain = (_key: string, value: unknown): unknown => (value instanceof Float64Array ? Array.from(value) : value);
  return `${JSON.stringify({ format: "fracsolve-fit", version: 1, ...result }, plain)}\n`;
}

/** A header, and a row for each value that was fitted. */
export function residualTable({ series }: FitResult): Cell[][] {
  const header = ["t", ...(series[0].dates ? ["date"] : []), "quantity", "column", "observed", "fitted", "residual"];
  const rows = series.flatMap(({ t, dates, quantity, column, observed, fitted, residuals }) =>
    Array.from(t, (time, k) => [
      time,
      ...(dates ? [dates[k]] : []),
      quantity,
      column,
      observed[k],
      fitted[k],
      residuals[k],
    ]),
  );
  return [header, ...rows];
}

function estimateRow([name, { value, stderr, interval, bounds }]: [string, Estimate]): string[] {
  const range = interval?.map((end) => formatNumber(end, 5)).join(" .. ");
  const remark = stderr === null ? "not determined" : bounds.includes(value) ? "on a bound" : "";
  return [name, formatNumber(value), stderr === null ? "-" : formatNumber(stderr, 4), range ?? "-", remark];
}

function optimumLines({ params, rmse, aic, series }: Optimum): string[] {
  const rows = Object.entries(params).map(estimateRow);
  const table = rows.length > 0 ? alignColumns([["", "estimate", "std. error", "95% interval"], ...rows]) : [];
  const each = series.map((one) => `${one.column} ${formatNumber(one.rmse)}`).join(", ");
  const quality = `RMSE ${formatNumber(rmse)}${series.length > 1 ? ` (${each})` : ""}, AIC ${aic.toFixed(2)}`;
  return [...table, quality].map((line) => `  ${line}`);
}

function residualLines(result: FitResult): string[] {
  if (result.observations > LISTED_RESIDUALS) return ["For the fitted values and the residuals, add --out FILE.csv."];
  const table = residualTable(result);
  const hidden = result.series.length > 1 ? ["quantity"] : ["quantity", "column"];
  const shown = table.map((row) => row.filter((_, k) => !hidden.includes(String(table[0][k]))));
  const text = shown.map((row) => row.map((cell) => (typeof cell === "number" ? formatNumber(cell) : String(cell))));
  return ["Fitted values", ...alignColumns(text, 0).map((line) => `  ${line}`)];
}

export function fitReport(result: FitResult): string {
  const { series, likelihood, observations, orderOne } = result;
  const pairs = series.map(
    ({ quantity, column, weight }) => `${quantity} to ${column}${weight === 1 ? "" : ` (weight ${weight})`}`,
  );
  const method = likelihood === "poisson" ? "Poisson" : "Least-squares";
  const blocks = [
    [`${method} fit of ${pairs.join(", ")}: ${observations} values`, ...optimumLines(result)],
    ...(orderOne ? [["With the order fixed at 1", ...optimumLines(orderOne)], [orderOne.verdict]] : []),
    residualLines(result),
  ];
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
