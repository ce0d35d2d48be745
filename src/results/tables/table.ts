import type { Cell } from "../../data/table.js";

/** Writes a number for people, rounded. */
export type Numeral = (value: number) => string;

/** A result as rows, which can be read once. */
export interface Table {
  readonly columns: readonly string[];
  readonly rows: Iterable<readonly Cell[]>;
  /** For each column, how it is rounded in print, where that is not to six digits. */
  readonly numerals?: readonly Numeral[];
  /** Columns of text that may not begin with any. Parquet must know them before the rows. */
  readonly texts?: readonly string[];
  /** Facts about the whole result, which JSON has a place for. */
  readonly details?: Readonly<Record<string, unknown>>;
}

/** The rows of columns of equal length. */
export function* rowsOfColumns(columns: readonly ArrayLike<number>[]): Generator<number[], void> {
  for (let row = 0; row < columns[0].length; row++) yield columns.map((column) => column[row]);
}
