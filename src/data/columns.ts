import { Decoder } from "../support/decoding.js";
import type { Diagnostic } from "../support/diagnostics.js";
import { DataError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { cellError, detached, plainCell } from "./cells.js";
import { brokenQuote, COMMENT, checkWidth } from "./collect.js";
import { findTable } from "./layout.js";
import { readNumbers } from "./numbers.js";
import type { DecimalMark } from "./options.js";
import { type DataFile, eachRow, openText } from "./source.js";

/** Which columns are read, and how. */
export interface ColumnChoice {
  /** Whether a name shows that its row is the header. */
  isKnown(name: string): boolean;
  isSkipped(name: string): boolean;
  readonly decimal: DecimalMark | undefined;
}

/** The columns of a table of numbers that has no times and no gaps, by their names. */
export function readColumns(file: DataFile, choice: ColumnChoice, warnings: Diagnostic[]): [string, Float64Array][] {
  const { text, delimiter, header, names } = findTable(
    openText(file, new Decoder(undefined), LIMITS.dataBytes),
    choice.isKnown,
  );
  const rows: number[] = [];
  const columns = names.flatMap((name, index) =>
    name === "" || choice.isSkipped(name) ? [] : { name, index, rows, cells: [] as string[] },
  );
  eachRow(text.blocks, delimiter, (cells, index, broken) => {
    if (index <= header) return;
    if (broken) throw brokenQuote(index + 1);
    if (COMMENT.test(cells[0]) || cells.every((cell) => plainCell(cell) === "")) return;
    checkWidth(cells, names.length, index + 1, delimiter);
    rows.push(index + 1);
    for (const column of columns) column.cells.push(detached(plainCell(cells[column.index] ?? "")));
  });
  if (rows.length === 0) throw new DataError(`there are no rows below the header in row ${header + 1}.`);
  const context = { decimal: choice.decimal, delimiter, neighbours: columns.map(({ cells }) => cells), warnings };
  return columns.map((column) => {
    const values = readNumbers(column, context);
    const gap = values.findIndex(Number.isNaN);
    if (gap >= 0) throw cellError(column, gap, "is a gap. Fill it in, or remove the row.");
    return [column.name, values];
  });
}
