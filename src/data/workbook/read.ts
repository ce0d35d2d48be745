import { say, type Wording } from "../../support/diagnostics.js";
import { DataError } from "../../support/errors.js";
import { show, unknownName } from "../../support/guards.js";
import { checkOptions } from "../../support/options.js";
import { NoRows } from "../cells.js";
import { NoHeader } from "../layout.js";
import { option, type ReadOptions, WORKBOOK_OPTIONS, type WorkbookOptions } from "../options.js";
import { type FileData, readData } from "../read.js";
import type { Sheet } from "./xlsx.js";

export function isWorkbook(bytes: Uint8Array): boolean {
  return [0x50, 0x4b, 3, 4].every((byte, k) => bytes[k] === byte);
}

/** A sheet as CSV, in which every row is as wide as the widest. */
function textOf(rows: readonly (readonly string[])[]): string {
  const width = rows.reduce((most, { length }) => Math.max(most, length), 1);
  const quoted = (cell = ""): string => (/[^\w.:-]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return Array.from(rows, (cells = []) => `${Array.from({ length: width }, (_, k) => quoted(cells[k]))}\n`).join("");
}

/** What a sheet gives. `size` tells which of several that lack the columns was most likely meant. */
type Reading = { readonly name: string; readonly size: number; readonly result: FileData | DataError };

function readSheet({ name, rows }: Sheet, options: ReadOptions): Reading {
  let size = 0;
  try {
    const cells = rows();
    size = cells.length;
    return { name, size, result: readData(textOf(cells), options) };
  } catch (error) {
    if (error instanceof DataError) return { name, size, result: error };
    throw error;
  }
}

/** Like `readData`, for the bytes of an .xlsx workbook. The code that unpacks it is loaded on the first call. */
export async function readWorkbook(bytes: Uint8Array, options: WorkbookOptions): Promise<FileData> {
  checkOptions(WORKBOOK_OPTIONS, options);
  if (!(bytes instanceof Uint8Array)) throw new DataError(`expected a workbook's bytes, got ${show(bytes)}.`);
  const { sheet: wanted, ...readOptions } = options;
  const all = (await import("./xlsx.js")).sheetsOf(bytes);
  const sheets = all.filter(({ name, hidden }) =>
    wanted === undefined ? !hidden : name.toLowerCase() === wanted.toLowerCase(),
  );
  const names = all.map(({ name }) => name);
  if (sheets.length === 0) throw new DataError(unknownName("sheet", wanted ?? "", names));
  const readings = sheets.map((sheet) => readSheet(sheet, readOptions));
  // A sheet that has the columns may be the one that was meant, even if it has a fault.
  const fitting = readings.filter(({ result }) => !(result instanceof NoHeader || result instanceof NoRows));
  const contents = fitting.map(({ result }) =>
    result instanceof DataError ? result : JSON.stringify([result.t, result.columns, result.groups]),
  );
  if (new Set(contents).size > 1) {
    const choice = option("sheet", ...fitting.slice(0, 5).map(({ name }) => name));
    throw new DataError(say`${fitting.length} sheets have these columns. Choose one with ${choice}.`);
  }
  const { name, result } =
    fitting[0] ??
    readings.toSorted(
      (a, b) => Number(b.result instanceof NoRows) - Number(a.result instanceof NoRows) || b.size - a.size,
    )[0];
  if (!(result instanceof DataError)) return result;
  const hidden = all.find((sheet) => sheet.hidden && wanted === undefined && fitting.length === 0);
  const hint: Wording = hidden
    ? say` A hidden sheet is read only if it is named, as in ${option("sheet", hidden.name)}.`
    : "";
  throw all.length === 1 ? result : new DataError(say`sheet ${show(name)}: ${result.wording}${hint}`);
}
