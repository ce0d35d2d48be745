import { DataError, OptionError } from "../errors.js";
import { checkChoice, checkKeys, show } from "../guards.js";
import { type Column, foldName, isGap, plainCell, startsAsNumber } from "./cells.js";
import { eachRow, findLayout, type Layout } from "./layout.js";
import { DECIMAL_MARKS, type DecimalMark, readNumbers } from "./numbers.js";
import { DATE_FORMATS, looksLikeTime, namesTime, readTimes, TIME_UNITS, type TimeOptions } from "./time.js";
import { nameRows } from "./wording.js";

export interface ReadOptions extends TimeOptions {
  /** The names of the columns to read, in any letter case. */
  readonly columns: readonly string[];
  /** The name of the time column. The default is the first column. */
  readonly time?: string;
  /** The decimal mark. Needed only where in doubt. */
  readonly decimal?: DecimalMark;
}

/** The `Data` of a file, in the order of its rows. */
interface FileData {
  readonly t: Float64Array;
  readonly columns: Readonly<Record<string, Float64Array>>;
  readonly dates?: readonly string[];
  readonly rows: readonly number[];
  readonly warnings: readonly string[];
}

/** A leading #, but not that of a spreadsheet's #N/A, #REF! or ####. */
const COMMENT = /^#(?!N\/A$|\S+[!?]$|#+$)/;
const TOTAL = /^(grand )?(totals?|totale|sum|summe|gesamt|mean|average|合计|总计|جمع)\s*:?$/i;

function checkOptions(options: ReadOptions): string[] {
  checkKeys("option", options, ["columns", "time", "timeUnit", "dateFormat", "decimal"]);
  const { columns, time, timeUnit, dateFormat, decimal } = options;
  if (timeUnit !== undefined) checkChoice("time unit", timeUnit, Object.keys(TIME_UNITS));
  if (dateFormat !== undefined) checkChoice("date format", dateFormat, DATE_FORMATS);
  if (decimal !== undefined) checkChoice("decimal mark", decimal, DECIMAL_MARKS);
  if (!Array.isArray(columns) || columns.length === 0) {
    throw new OptionError(`columns: expected an array of at least one name, got ${show(columns)}.`);
  }
  const names = time === undefined ? columns : [...columns, time];
  for (const name of names) {
    if (typeof name !== "string" || name.trim() === "")
      throw new OptionError(`expected a column's name, got ${show(name)}.`);
  }
  return names;
}

function indexOf({ head, header }: Layout, name: string): number {
  const where = (test: (cell: string) => boolean): number[] => head[header].flatMap((cell, k) => (test(cell) ? k : []));
  const exact = where((cell) => cell === plainCell(name));
  const found = exact.length > 0 ? exact : where((cell) => foldName(cell) === foldName(name));
  if (found.length === 1) return found[0];
  throw new DataError(
    `row ${header + 1}: columns ${found[0] + 1} and ${found[1] + 1} are both ${show(name)}. Rename one.`,
  );
}

/** The first column that is not empty. If that cannot be the time, the only one that is named like it. */
function defaultTimeIndex({ head, header }: Layout, observed: readonly number[], warnings: string[]): number {
  const names = head[header];
  const body = head.slice(header + 1).filter((cells) => observed.some((k) => startsAsNumber(cells[k] ?? "")));
  const first = names.findIndex((name, k) => name !== "" || body.some((cells) => cells[k]));
  const named = names.flatMap((name, k) => (namesTime(name) && !observed.includes(k) ? k : []));
  if (named[0] === first || (named.length === 0 && !observed.includes(first))) return first;
  const repeats = new Set(body.map((cells) => cells[first])).size < body.length;
  const unfit = observed.includes(first) || names[first] === "" || repeats;
  if (unfit && named.length !== 1) {
    const cause = observed.includes(first)
      ? "is observed, so it cannot be the time too"
      : "does not seem to be the time";
    throw new DataError(`row ${header + 1}: the first column, ${show(names[first])}, ${cause}. Name one with --time.`);
  }
  const [chosen, other] = unfit ? [named[0], first] : [first, named[0]];
  warnings.push(
    `the column ${show(names[chosen])} is taken as the time, not ${show(names[other])}. --time settles it.`,
  );
  return chosen;
}

/** Cells beyond the header's last name have been pushed there, unless they are a remark in the margin. */
function checkWidth(cells: readonly string[], width: number, row: number, delimiter: string): void {
  if (!cells.slice(width).some((cell) => startsAsNumber(plainCell(cell)))) return;
  const fix =
    delimiter === "," ? "Put numbers that hold a comma in quotes, or name every column." : "Name every column.";
  throw new DataError(`row ${row} has ${cells.length} cells, but the header has ${width}. ${fix}`);
}

/** The cells of the columns at `indices`, the first of which is the time, without the rows that hold no data. */
function collect({ text, delimiter, head, header }: Layout, indices: readonly number[], warnings: string[]): Column[] {
  const names = head[header];
  const width = names.findLastIndex((name) => name !== "") + 1;
  const [rows, skipped, short]: number[][] = [[], [], []];
  const columns = indices.map((index) => ({ name: names[index], cells: [] as string[], rows }));
  let example = "";
  eachRow(text, delimiter, (cells, index, broken) => {
    if (index <= header) return;
    const row = index + 1;
    if (broken) throw new DataError(`row ${row}: a quotation mark is not closed, or text follows it. Mend the cell.`);
    const picked = indices.map((k) => plainCell(cells[k] ?? ""));
    const [time, ...values] = picked;
    const isNote = COMMENT.test(cells[0]) || (!values.some(startsAsNumber) && !looksLikeTime(time));
    if (isNote || TOTAL.test(time)) {
      const content = cells.map(plainCell).filter((cell) => cell !== "");
      if (content.length > 0 && skipped.push(row) === 1) example = content.join(" ");
      return;
    }
    checkWidth(cells, width, row, delimiter);
    if (cells.length < width && delimiter === " ") {
      throw new DataError(`row ${row} has ${cells.length} cells, but the header has ${width}. Write NA in each gap.`);
    }
    if (cells.length < width && !values.every(isGap)) short.push(row);
    rows.push(row);
    for (let k = 0; k < picked.length; k++) columns[k].cells.push(picked[k]);
  });
  if (rows.length === 0) throw new DataError(`there are no rows of data below the header in row ${header + 1}.`);
  if (skipped.length > 0) warnings.push(`${nameRows(skipped)}: left out as text or a total (${show(example)}).`);
  if (short.length > 0)
    warnings.push(`${nameRows(short)}: fewer cells than the header has. The last are taken as empty.`);
  return columns;
}

/**
 * Reads a time column and columns of numbers from the text or the bytes of a delimited file, for `fit`. It finds the
 * encoding, the delimiter, the header, and how numbers and dates are spelled. What stays in doubt is a DataError.
 */
export function readData(file: string | Uint8Array, options: ReadOptions): FileData {
  const layout = findLayout(file, checkOptions(options));
  const warnings: string[] = [];
  const observed = options.columns.map((name) => indexOf(layout, name));
  const timeIndex =
    options.time === undefined ? defaultTimeIndex(layout, observed, warnings) : indexOf(layout, options.time);
  if (observed.includes(timeIndex)) throw new DataError(`${show(options.time)} cannot be both the time and observed.`);
  const [time, ...columns] = collect(layout, [timeIndex, ...observed], warnings);
  const body = time.rows.flatMap((row) => (row <= layout.head.length ? [layout.head[row - 1]] : []));
  const neighbours = layout.head[layout.header].map((_, k) => body.map((cells) => cells[k] ?? ""));
  const context = { decimal: options.decimal, delimiter: layout.delimiter, neighbours, warnings };
  return {
    ...readTimes(time, options, context),
    columns: Object.fromEntries(options.columns.map((name, k) => [name, readNumbers(columns[k], context)])),
    rows: time.rows,
    warnings,
  };
}
