// The tables that requests give, as files or as columns: data, measured inputs, and other programs' results.

import { basename, extname } from "node:path";
import Papa from "papaparse";
import { readResults } from "../compare/read-results.js";
import { type InputSource, readInputSeries } from "../data/input-series.js";
import { DATA_OPTIONS, type WorkbookOptions } from "../data/options.js";
import { type FileData, readData } from "../data/read.js";
import type { MeasuredInput } from "../problem/read-inputs.js";
import { type Diagnostic, refer, type Warn } from "../support/diagnostics.js";
import { inFile, OptionError } from "../support/errors.js";
import { checkKeys, checkObject, show } from "../support/guards.js";
import type { Dialect } from "./dialects.js";
import { asPath, type Files } from "./inputs.js";

type Fields = Readonly<Record<string, unknown>>;

/** The names and the columns of `{ name: values }`, which must be equally long. A lone value is a column of one. */
export function columnsOf(argument: string, table: unknown): [names: string[], columns: unknown[][]] {
  if (typeof table !== "object" || table === null || Array.isArray(table)) {
    throw new OptionError(`${argument}: expected a column of values for each name, got ${show(table)}.`);
  }
  const names = Object.keys(table);
  const columns = Object.values(table).map((column) => (Array.isArray(column) ? column : [column]));
  if (!columns[0]?.length) throw new OptionError(`${argument}: expected at least one column, with at least one value.`);
  const odd = columns.findIndex(({ length }) => length !== columns[0].length);
  if (odd < 0) return [names, columns];
  const lengths = [0, odd].map((k) => `${show(names[k])} has ${columns[k].length}`).join(" and ");
  throw new OptionError(`${argument}: expected as many values in each column, but ${lengths}.`);
}

/** Columns go through the readers of files, for their dates and their checks. */
function asText(table: unknown): string {
  const [fields, columns] = columnsOf("data", table);
  const data = columns[0].map((_, row) => columns.map((column) => (Number.isNaN(column[row]) ? null : column[row])));
  return Papa.unparse({ fields, data });
}

/** Data from a file's path, or from columns. */
export async function readObservations(files: Files, given: unknown, options: WorkbookOptions): Promise<FileData> {
  if (typeof given === "string") return files.loadData(asPath(given), options);
  return readData(asText(given), { decimal: "point", ...options });
}

function inputSource(files: Files, dialect: Dialect, name: string, given: Fields): InputSource {
  const reading = Object.keys(DATA_OPTIONS);
  checkKeys(`field of the input ${name}`, given, ["data", "column", "hold", ...reading.map(dialect.name)]);
  const options = Object.fromEntries(
    reading
      .map((option) => [option, given[dialect.name(option)] ?? undefined])
      .filter(([, each]) => each !== undefined),
  );
  return {
    label: typeof given.data === "string" ? given.data : `the input ${name}`,
    hold: given.hold as MeasuredInput["hold"],
    options: { ...options, columns: [given.column ?? name] },
    read: (all) => readObservations(files, given.data, all),
  };
}

/** The option `inputs`. Each is the library's `{ t, values, hold }`, or has `data` and the options that read it. */
export async function readInputs(
  files: Files,
  dialect: Dialect,
  given: unknown,
  start: number,
  warn: Warn,
): Promise<Fields> {
  checkObject(refer("inputs"), given);
  const inputs = Object.entries(given as Record<string, Fields>);
  const sources = inputs
    .filter(([, input]) => input?.data !== undefined)
    .map(([name, input]) => [name, inputSource(files, dialect, name, input)] as const);
  const listed = inputs.map(([name, input]) => [
    name,
    typeof input?.t === "number" ? { ...input, t: [input.t], values: [input.values].flat() } : input,
  ]);
  return { ...Object.fromEntries(listed), ...(await readInputSeries(sources, start, warn)) };
}

/** The option `include`. Each table is the library's `{ name, columns, rows }`, a file's path, or `{ name, data }`. */
export function readIncluded(files: Files, given: unknown, warn: Warn): unknown[] {
  return [given].flat().map((table) => {
    const { data, name: givenName } = typeof table === "string" ? { data: table } : ((table ?? {}) as Fields);
    if (data === undefined) return table;
    const isFile = typeof data === "string";
    const name = givenName ?? (isFile ? basename(data, extname(data)) : "included");
    const warnings: Diagnostic[] = [];
    try {
      return { name, ...readResults(isFile ? files.readBytes(asPath(data)) : asText(data), warnings) };
    } catch (error) {
      throw inFile(String(isFile ? data : name), error);
    } finally {
      warnings.forEach(warn);
    }
  });
}
