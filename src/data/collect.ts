import { sum } from "../numerics/statistics.js";
import { type Diagnostic, say, warning } from "../support/diagnostics.js";
import { DataError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { LIMITS } from "../support/limits.js";
import { nameRows } from "../support/wording.js";
import {
  type Column,
  detached,
  isGap,
  isSummary,
  MERGED,
  NoRows,
  plainCell,
  startsAsNumber,
  wholeNumber,
} from "./cells.js";
import type { Label } from "./labels.js";
import type { Layout } from "./layout.js";
import { RecordKinds } from "./nonmem.js";
import { isNumeric, parseCell } from "./numbers.js";
import { DECIMAL_MARKS, option, type ReadOptions } from "./options.js";
import { eachRow, tooLarge } from "./source.js";
import { looksLikeTime } from "./time.js";
import type { Condition } from "./where.js";
import type { Window } from "./window.js";

/** Which cells of a file are kept. */
export interface Selection {
  /** The cells of these columns are joined into one time. */
  readonly time: readonly number[];
  readonly observed: readonly number[];
  /** Columns that are kept, but do not show whether a row holds data. */
  readonly others: readonly number[];
  /** The column of the groups' names, which may begin as a comment does. */
  readonly by: number | undefined;
  readonly conditions: readonly Condition[];
  readonly window: Window;
  readonly labels: readonly Label[];
  readonly shortRows: ReadOptions["shortRows"];
}

/** A leading #, but not that of a spreadsheet's #N/A, #REF! or ####. */
export const COMMENT = /^#(?!N\/A$|\S+[!?]$|#+$)/;

export function brokenQuote(row: number): DataError {
  return new DataError(`row ${row}: a quotation mark is not closed, or text follows it. Mend the cell.`);
}

/** Cells beyond the header's last name have been pushed there, unless they are a remark in the margin. */
export function checkWidth(cells: readonly string[], width: number, row: number, delimiter: string): void {
  const fault = (fix: string) =>
    new DataError(`row ${row} has ${cells.length} cells, but the header has ${width}. ${fix}`);
  if (cells.length < width && delimiter === " ") throw fault("Write NA in each gap.");
  if (cells.length <= width || !cells.slice(width).some((cell) => startsAsNumber(plainCell(cell)))) return;
  throw fault(
    delimiter === "," ? "Put numbers that hold a comma in quotes, or name every column." : "Name every column.",
  );
}

/** Whether the cells of a short row, up to the `last` that is used, may belong further to the right. */
function mayBeShifted({ body }: Layout, cells: readonly string[], width: number, last: number): boolean {
  if (last >= width) return true;
  const at = Math.min(last, cells.length - 1);
  const isNumber = isNumeric(plainCell(cells[at]));
  const fits = (cell: string): boolean => !isGap(cell) && (isGap(cells[at].trim()) || isNumeric(cell) === isNumber);
  return body.some((row) => row.slice(at + 1, at + 1 + width - cells.length).some(fits));
}

function shortRowError(cells: readonly string[], width: number, row: number): DataError {
  const fact = `row ${row} has ${cells.length} cells, but the header has ${width}, so its columns may have shifted.`;
  const [pad, drop] = [option("shortRows", "pad"), option("shortRows", "drop")];
  return new DataError(say`${fact} If its last cells are the empty ones, give ${pad}. To leave it out, give ${drop}.`);
}

/** The index of the one row without a time, if its value is the sum of all the others. */
function findGrandTotal(times: readonly string[], values: readonly string[]): number | undefined {
  const index = [0, times.length - 1].find((k) => times.length > 2 && !looksLikeTime(times[k]));
  if (index === undefined) return undefined;
  const addsUp = DECIMAL_MARKS.some((mark) => {
    const numbers = values.map((cell) => parseCell(cell, mark) || 0);
    return Math.abs(sum(numbers) / numbers[index] - 2) < 1e-3;
  });
  return addsUp ? index : undefined;
}

/** The index of a row that is named as a total, and is alone in its group. A whole series of totals is a group. */
function findTotalGroup(names: readonly string[]): number | undefined {
  return [0, names.length - 1].find(
    (k) => names.length > 2 && isSummary(names[k]) && names.indexOf(names[k]) === names.lastIndexOf(names[k]),
  );
}

/** The time, the observed columns and the others, in the rows that are picked and hold data. */
export function collect(layout: Layout, selection: Selection, warnings: Diagnostic[]): Column[] {
  const { text, delimiter, header, names, across } = layout;
  const { time, observed, others, by, conditions, window, labels, shortRows } = selection;
  const width = across ? names.length - 2 : names.findLastIndex((name) => name !== "") + 1;
  const [rows, skipped, doses]: number[][] = [[], [], []];
  const kinds = new RecordKinds(names);
  const lastUsed = Math.max(...time, ...observed, by ?? 0, ...conditions.map(({ index }) => index));
  const sources = [...observed, ...others];
  const titles = [time.map((k) => names[k]).join(","), ...sources.map((k) => names[k])];
  const columns = titles.map((name) => ({ name, cells: [] as string[], rows }));
  const valueCells = across?.map(({ index }) => index) ?? observed;
  const timePart = time.length > 1 ? wholeNumber : String;
  let [example, size] = ["", 0];

  const keep = (cells: readonly string[], moment: string, row: number): void => {
    if (window.excludes(moment)) return;
    // A value that is merged over several rows is one value.
    const valueAt = (k: number): string =>
      cells[k]?.endsWith(MERGED) ? "" : kinds.marked(plainCell(cells[k] ?? ""), cells);
    const picked = [moment, ...observed.map(valueAt), ...others.map((k) => plainCell(cells[k] ?? ""))].map(detached);
    for (const label of labels) label.see(cells);
    rows.push(row);
    for (let k = 0; k < picked.length; k++) {
      columns[k].cells.push(picked[k]);
      size += picked[k].length + 1;
    }
    if (size > LIMITS.dataBytes) throw tooLarge();
  };

  eachRow(text.blocks, delimiter, (cells, index, broken) => {
    if (index <= header) return;
    const row = index + 1;
    if (broken) throw brokenQuote(row);
    for (const condition of conditions) if (!condition.holds(cells)) return;
    const moment = across ? "" : time.map((k) => timePart(plainCell(cells[k] ?? ""))).join("-");
    const values = valueCells.map((k) => plainCell(cells[k] ?? ""));
    const isTotal = across
      ? conditions.length === 0 && isSummary(cells[0])
      : isSummary(plainCell(cells[time[0]] ?? ""));
    if (isTotal || (by !== 0 && COMMENT.test(cells[0])) || (!values.some(startsAsNumber) && !looksLikeTime(moment))) {
      const content = cells.map(plainCell).filter((cell) => cell !== "");
      if (content.length > 0 && skipped.push(row) === 1) example = content.join(" ");
      return;
    }
    checkWidth(cells, width, row, delimiter);
    if (
      cells.length < width &&
      shortRows !== "pad" &&
      !values.every(isGap) &&
      mayBeShifted(layout, cells, width, lastUsed)
    ) {
      if (shortRows === "drop") return;
      throw shortRowError(cells, width, row);
    }
    if (!kinds.isObservation(cells)) return void doses.push(row);
    if (!across) return keep(cells, moment, row);
    for (const [k, { date }] of across.entries()) {
      cells[width + 1] = values[k];
      keep(cells, date, row);
    }
  });
  for (const [k, condition] of conditions.entries()) condition.checkMet(conditions.slice(0, k));
  for (const condition of conditions) warnings.push(...condition.warnings());
  if (rows.length === 0) throw new NoRows(`there are no rows of data below the header in row ${header + 1}.`);
  const groupNames = by === undefined ? [] : columns[1 + sources.indexOf(by)].cells;
  const total = findGrandTotal(columns[0].cells, columns[1].cells) ?? findTotalGroup(groupNames);
  if (total !== undefined) {
    warnings.push(warning("total-rows", `row ${rows[total]}: left out, as it is the total of the other rows.`));
    for (const list of [rows, ...columns.map(({ cells }) => cells), ...labels.map(({ codes }) => codes)])
      list.splice(total, 1);
  }
  if (skipped.length > 0)
    warnings.push(warning("skipped-rows", `${nameRows(skipped)}: left out as text or a total (${show(example)}).`));
  if (doses.length > 0) {
    warnings.push(
      warning("not-observations", `${nameRows(doses)}: left out as a dose, or as marked by EVID, MDV or C.`),
    );
  }
  return columns;
}
