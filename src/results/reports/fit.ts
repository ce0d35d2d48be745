import { MOST_SIZE } from "../../fit/observations/counts.js";
import type { Bounds, FitResult, LikelihoodName, Optimum, Report } from "../../fit/types.js";
import { sum } from "../../numerics/statistics.js";
import type { Spelling } from "../../support/diagnostics.js";
import { refer, say, spell } from "../../support/diagnostics.js";
import { formatFixed, formatNumber } from "../../support/rounding.js";
import { residualTable } from "../tables/fit.js";
import { alignColumns } from "./columns.js";

/** A report lists the residuals if there are no more than these. */
const LISTED_RESIDUALS = 40;

/** A piece of JSON has at most so many numbers of an array. */
const PIECE = 1 << 14;

function* jsonPieces(value: unknown): Generator<string, void> {
  if (value instanceof Float64Array && value.length > 0) {
    for (let at = 0; at < value.length; at += PIECE) {
      yield (at === 0 ? "[" : ",") + JSON.stringify(Array.from(value.subarray(at, at + PIECE))).slice(1, -1);
    }
    yield "]";
  } else if (typeof value === "object" && value !== null) {
    const isList = Array.isArray(value) || value instanceof Float64Array;
    let separator = "";
    yield isList ? "[" : "{";
    for (const [key, part] of isList ? value.entries() : Object.entries(value)) {
      if (part === undefined && !isList) continue;
      yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
      yield* jsonPieces(part);
      separator = ",";
    }
    yield isList ? "]" : "}";
  } else yield JSON.stringify(value ?? null);
}

/** In pieces, as the text for millions of rows is too long for one string. */
export function* fitJson(result: FitResult): Generator<string, void> {
  let text = "";
  for (const piece of jsonPieces({ format: "fracsolve-fit", version: 1, ...result })) {
    text += piece;
    if (text.length < PIECE) continue;
    yield text;
    text = "";
  }
  yield `${text}\n`;
}

const METHODS: Readonly<Record<LikelihoodName, string>> = {
  normal: "Least-squares",
  poisson: "Poisson",
  negbin: "Negative binomial",
  lognormal: "Lognormal",
};

function estimateRow([name, { value, stderr, interval, bounds }]: [string, Report & { bounds?: Bounds }]): string[] {
  const range = interval?.map((end) => formatNumber(end, 5)).join(" .. ");
  const remark = stderr === null ? "not determined" : bounds?.includes(value) ? "on a bound" : "";
  return [name, formatNumber(value), stderr === null ? "-" : formatNumber(stderr, 4), range ?? "-", remark];
}

/** A row for each estimate of each group, in the order of the data. */
function groupLines({ groups, series }: Optimum): string[] {
  const rows = [...new Set(series.map(({ group }) => group as string))].flatMap((name) => {
    const { params, reports } = groups?.[name] ?? {};
    return Object.entries({ ...params, ...reports }).map((entry, k) => {
      const row = estimateRow(entry);
      return [k === 0 ? name : "", ...row.with(-1, row.at(-1) || (entry[1].profile ? "profile" : ""))];
    });
  });
  return rows.length > 0 ? alignColumns([["group", "", "estimate", "std. error", "95% interval"], ...rows], 2) : [];
}

function optimumLines(optimum: Optimum): string[] {
  const { params, groups, reports, rmse, aic, series } = optimum;
  const rows = [...Object.entries(params), ...Object.entries(reports)].map(estimateRow);
  const header = [
    groups ? "shared" : "",
    "estimate",
    "std. error",
    Object.values(params).some(({ profile }) => profile) ? "95% profile interval" : "95% interval",
  ];
  const table = rows.length > 0 ? alignColumns([header, ...rows]) : [];
  const several = series.length > 1 && !groups;
  const each = series.map((one) => `${one.column} ${formatNumber(one.rmse)}`).join(", ");
  const quality = `RMSE ${formatNumber(rmse)}${several ? ` (${each})` : ""}, AIC ${formatFixed(aic, 2)}`;
  const sizes = series.flatMap(({ group, column, size }) => {
    const shown = size === MOST_SIZE ? "unbounded, as for Poisson counts" : size && formatNumber(size, 5);
    return shown ? `Size of the noise in ${column}${group === undefined ? "" : ` of ${group}`}: ${shown}` : [];
  });
  return [...table, ...groupLines(optimum), quality, ...sizes].map((line) => `  ${line}`);
}

function otherLines({ params, otherOptima }: FitResult): string[] {
  const rows = otherOptima.map((other) => [
    formatFixed(other.aic, 2),
    ...Object.values(other.params).map((value) => formatNumber(value, 4)),
  ]);
  const table = alignColumns([["AIC", ...Object.keys(params)], ...rows], 0);
  return ["Other optima that fit about as well", ...table.map((line) => `  ${line}`)];
}

function residualLines(result: FitResult, spelling: Spelling): string[] {
  if (sum(result.series.map(({ t, forecast }) => t.length + (forecast?.t.length ?? 0))) > LISTED_RESIDUALS) {
    return [
      spell(say`For the fitted values, their bands and the residuals, add ${refer("out", "FILE.csv")}.`, spelling),
    ];
  }
  const forecasts = result.series.some(({ forecast }) => forecast);
  const hidden = [
    "quantity",
    ...(new Set(result.series.map(({ quantity, column }) => `${quantity} ${column}`)).size > 1 ? [] : ["column"]),
    ...(forecasts ? [] : ["prediction_lower", "prediction_upper"]),
  ];
  const { columns, rows } = residualTable(result);
  const shown = [columns, ...rows].map((row) => row.filter((_, k) => !hidden.includes(columns[k])));
  const text = shown.map((row) => row.map((cell) => (typeof cell === "number" ? formatNumber(cell) : String(cell))));
  return ["Fitted values, with their 95% band", ...alignColumns(text, 0).map((line) => `  ${line}`)];
}

export function fitReport(result: FitResult, spelling: Spelling): string {
  const { series, groups, likelihood, observations, orderOne, otherOptima } = result;
  const pairs = series.map(
    ({ quantity, column, weight }) => `${quantity} to ${column}${weight === 1 ? "" : ` (weight ${weight})`}`,
  );
  const { length } = Object.keys(groups ?? {});
  const count = groups ? ` in ${length} group${length > 1 ? "s" : ""}` : "";
  const blocks = [
    [
      `${METHODS[likelihood]} fit of ${[...new Set(pairs)].join(", ")}: ${observations} values${count}`,
      ...optimumLines(result),
    ],
    ...(otherOptima.length > 0 ? [otherLines(result)] : []),
    ...(orderOne ? [["With the order fixed at 1", ...optimumLines(orderOne)], [orderOne.verdict]] : []),
    residualLines(result, spelling),
  ];
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
