// The data and the options of a fit, for each of its groups.
import { indicesBy } from "../../numerics/arrays.js";
import { continuousName, type Model, parameterName, resized } from "../../problem/model.js";
import { say, type Wording } from "../../support/diagnostics.js";
import { DataError, OptionError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import { readColumn } from "../observations/series.js";
import { checkData, checkLength } from "../observations/timeline.js";
import { option } from "../options.js";
import type { Data, FitOptions } from "../types.js";

export interface GroupData {
  readonly name: string;
  readonly data: Data;
  /** By parameter. */
  readonly covariates: Readonly<Record<string, number>>;
}

export const aboutGroup = (name: string, wording: Wording): Wording => say`group ${show(name)}: ${wording}`;

/** Runs a step on a group, so that an error of this kind names it. */
export function inGroup<T>(name: string, Fault: typeof DataError | typeof OptionError, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof Fault ? new Fault(aboutGroup(name, error.wording)) : error;
  }
}

function rowsAt({ t, columns, censored, replicates, dates, rows }: Data, indices: readonly number[]): Data {
  const pick = <T>(values: ArrayLike<T>): T[] => indices.map((k) => values[k]);
  const pickEach = <T>(table: Readonly<Record<string, ArrayLike<T>>>): Record<string, T[]> =>
    Object.fromEntries(Object.entries(table).map(([name, values]) => [name, pick(values)]));
  return {
    t: pick(t),
    columns: pickEach(columns),
    censored: censored && pickEach(censored),
    replicates,
    dates: dates && pick(dates),
    rows: indices.map((k) => rows?.[k] ?? k + 1),
  };
}

/** The one value that a column has in the rows of a group. */
function constantIn(data: Data, column: string): number {
  const { cells, censored } = readColumn(data, column);
  const odd = cells.findIndex((value, k) => value !== cells[0] || Boolean(censored?.[k]));
  if (odd < 0) return cells[0];
  const where = `row ${data.rows?.[odd]}: the covariate ${show(column)}`;
  if (Number.isNaN(cells[odd]) || censored?.[odd]) throw new DataError(`${where} has no value. Fill it in.`);
  const values = `${cells[odd]}, but ${cells[0]} in row ${data.rows?.[0]}`;
  throw new DataError(`${where} is ${values}. It must be constant within a group.`);
}

/** By the exact names of their parameters, the columns of the covariates. */
function covariateColumns(original: Model, { covariates = {}, params = {} }: FitOptions): [string, string][] {
  const model = resized(original, params);
  const set = Object.keys(params).map((name) => parameterName(model, name));
  return Object.entries(covariates).map(([given, column]) => {
    const name = continuousName(model, given);
    if (set.includes(name)) throw new OptionError(`${name} is given both a value and a covariate. Keep one.`);
    if (typeof column === "string") return [name, column];
    throw new OptionError(say`${option("covariates")} ${name}: expected the name of a column, got ${show(column)}.`);
  });
}

/** The groups, in the order of their first rows. */
export function splitData(model: Model, data: Data, options: FitOptions): GroupData[] {
  const { length } = checkData(data);
  const { groups = [] } = data;
  checkLength("data.groups", groups, length);
  for (const [name, values] of Object.entries(data.columns)) checkLength(`column ${show(name)}`, values, length);
  const names = Array.from(groups, (name, k) => {
    if ((typeof name === "string" && name !== "") || Number.isFinite(name)) return String(name);
    throw new DataError(`data.groups[${k}]: expected a group's name, got ${show(name)}.`);
  });
  const columns = covariateColumns(model, options);
  return Array.from(indicesBy(names), ([name, indices]) => {
    const own = rowsAt(data, indices);
    const values = inGroup(name, DataError, () => columns.map(([key, column]) => [key, constantIn(own, column)]));
    return { name, data: own, covariates: Object.fromEntries(values) };
  });
}
