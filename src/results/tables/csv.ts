import type { Bifurcation } from "../../analysis/bifurcation/types.js";
import type { Comparison } from "../../compare/types.js";
import type { Cell } from "../../data/table.js";
import type { FitResult } from "../../fit/types.js";
import type { LyapunovSpectrum } from "../../lyapunov/lyapunov.js";
import { PerturbationSeries } from "../../perturb/perturbation-series.js";
import { mainQuantities, quantityNames } from "../../problem/model.js";
import { isAxis } from "../../problem/space/space.js";
import { Solution } from "../../solve/solution.js";
import { isSolutionData, type SolutionData } from "../../solve/solution-data.js";
import { refer, say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { show, unknownName } from "../../support/guards.js";
import type { OptionsOf, OptionTable } from "../../support/options.js";
import { NAMES, NUMBERS, oneOf, readOptions } from "../../support/options.js";
import { DEFAULT_LEVELS } from "../../sweep/options.js";
import { checkLevels, SweepResult } from "../../sweep/result.js";
import { branchesTable } from "./bifurcation.js";
import { printedTable } from "./compare.js";
import { residualTable } from "./fit.js";
import { CSV, type TableFormat } from "./formats.js";
import { spectrumTable } from "./lyapunov.js";
import { coefficientsTable } from "./series.js";
import type { Trajectories } from "./solution.js";
import { eventsTable, timeTable } from "./solution.js";
import { sweepTable } from "./sweep.js";
import type { Table } from "./table.js";
import { texFormat } from "./tex.js";

/** Such as the result of `sweep` or `compare`. A missing value is null. */
export interface Rows {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

type Result = Rows | Trajectories | FitResult | Bifurcation | LyapunovSpectrum;

export const CSV_OPTIONS = {
  columns: {
    type: NAMES,
    help: "the columns to write; over time, t comes first anyway, and derived quantities may be named",
  },
  table: {
    type: oneOf(["events", "coefficients", "trajectories", "bands", "prcc", "summary"] as const),
    help: "which other table of the result to write, in place of its main one",
  },
  quantiles: { type: NUMBERS, default: DEFAULT_LEVELS, help: "the levels of a sweep's bands" },
} as const satisfies OptionTable;

export type CsvOptions = OptionsOf<typeof CSV_OPTIONS>;

function overTime(result: Trajectories, wanted: readonly string[] | undefined): Table {
  const { states, derived, space, controls = [] } = result;
  const asked = wanted?.filter((name) => !isAxis(name, space)) ?? [...mainQuantities(space ?? result), ...controls];
  return timeTable(
    result,
    derived ? quantityNames({ states, space, derived: [...controls, ...derived] }, asked) : asked,
  );
}

function narrowed({ columns, rows }: Table, wanted = columns): Table {
  const unknown = wanted.find((name) => !columns.includes(name));
  if (unknown !== undefined) throw new OptionError(unknownName("column", unknown, columns));
  const places = wanted.map((name, k) => (wanted === columns ? k : columns.indexOf(name)));
  return { columns: wanted, rows: Array.from(rows, (row) => places.map((place) => row[place] ?? null)) };
}

function usualTable(tool: string, result: Result, wanted: readonly string[] | undefined): Table {
  if (typeof result === "object" && result !== null) {
    if ("rows" in result && "columns" in result) return narrowed(result, wanted);
    if ("t" in result && "get" in result) return overTime(result, wanted);
    if ("branches" in result) return narrowed(branchesTable(result), wanted);
    if ("exponents" in result) return narrowed(spectrumTable(result), wanted);
    if ("series" in result) return narrowed(residualTable(result), wanted);
  }
  const kinds =
    "a solution, a sweep, a fit, a control, a series, a comparison, a bifurcation diagram, a spectrum or { columns, rows }";
  throw new OptionError(`${tool}: expected ${kinds}, got ${show(result)}.`);
}

function namedTable(
  tool: string,
  result: Result,
  table: NonNullable<CsvOptions["table"]>,
  quantiles: ArrayLike<number>,
): Table {
  const ofReports = table === "prcc" || table === "summary";
  if (table === "events") {
    if (result instanceof Solution) return eventsTable(result.events);
  } else if (table === "coefficients") {
    if (result instanceof PerturbationSeries) return coefficientsTable(result);
  } else if (result instanceof SweepResult && (ofReports || result.plan.spec.trajectories.length > 0)) {
    return sweepTable(result, table, checkLevels(quantiles));
  }
  const sweep = ofReports ? "a sweep" : "a sweep that keeps trajectories";
  const kind = table === "events" ? "a solution" : table === "coefficients" ? "a series" : sweep;
  throw new OptionError(say`${tool}: ${refer("table", table)} needs ${kind}.`);
}

function tableOf(tool: string, given: Result | SolutionData, options: CsvOptions): Table {
  const result = isSolutionData(given) ? Solution.from(given) : given;
  const { columns: wanted, table, quantiles } = readOptions(CSV_OPTIONS, options);
  if (options.quantiles && table !== "bands") {
    throw new OptionError(say`${refer("quantiles")} applies only to ${refer("table", "bands")}.`);
  }
  return table ? narrowed(namedTable(tool, result, table, quantiles), wanted) : usualTable(tool, result, wanted);
}

function textOf({ columns, rows }: Table, format: TableFormat): string {
  return format.header(columns) + Array.from(rows, format.row).join("") + format.footer({});
}

/** A result as CSV text, as the command writes it. Numbers read back exactly. */
export function toCsv(result: Result | SolutionData, options: CsvOptions = {}): string {
  return textOf(tableOf("toCsv", result, options), CSV);
}

/** The same as a LaTeX `tabular`, with rounded numbers. A comparison has the columns that a paper prints. */
export function toTex(result: Result | SolutionData, options: CsvOptions = {}): string {
  const usual = tableOf("toTex", result, options);
  const table = "trials" in result && !options.columns ? printedTable(result as Comparison) : usual;
  return textOf(table, texFormat(table.numerals));
}
