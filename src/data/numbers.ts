import { type Diagnostic, say, type Wording, warning } from "../support/diagnostics.js";
import { show } from "../support/guards.js";
import { type Column, cellError, isGap } from "./cells.js";
import { DECIMAL_MARKS, type DecimalMark, option } from "./options.js";

/** What may settle whether 1,234 is above a thousand or near one. */
export interface NumberContext {
  readonly decimal: DecimalMark | undefined;
  readonly delimiter: string;
  /** The first cells of each column of the file. */
  readonly neighbours: readonly (readonly string[])[];
  readonly warnings: Diagnostic[];
}

/** Stands for a formula of a workbook that has no value. */
export const UNCALCULATED = "#FORMULA!";

/** Digits, plain or in groups of three (or two, before the last, as in India); decimals; an exponent. */
const PATTERNS: Readonly<Record<DecimalMark, RegExp>> = {
  point: /^([-+]?)(\d*|[1-9]\d{0,2}([, '’٬])(?:(?:\d{3}\3)*|(?:\d\d\3)+)\d{3})(?:[.٫](\d*))?(e[-+]?\d+)?$/i,
  comma: /^([-+]?)(\d*|[1-9]\d{0,2}([. '’٬])(?:\d{3}\3)*\d{3})(?:[,٫](\d*))?(e[-+]?\d+)?$/i,
};

/** Most cells need no more than this. */
const PLAIN: Readonly<Record<DecimalMark, RegExp>> = { point: /^-?\d+(\.\d+)?$/, comma: /^\d+$/ };

/** NaN where the cell is no number with this decimal mark. */
export function parseCell(cell: string, mark: DecimalMark): number {
  if (PLAIN[mark].test(cell)) return Number(cell);
  const match = cell.length > 400 ? null : PATTERNS[mark].exec(cell);
  if (!match) return NaN;
  const [, sign, whole, separator, decimals = "", exponent = ""] = match;
  if (separator && exponent) return NaN;
  return Number(`${sign}${whole.replace(/\D/g, "")}.${decimals}${exponent}`);
}

export function isNumeric(cell: string): boolean {
  return DECIMAL_MARKS.some((mark) => !Number.isNaN(parseCell(cell, mark)));
}

/** The first cell that is a number with `mark` alone, or −1. */
function witness(cells: readonly string[], mark: DecimalMark): number {
  const other = mark === "point" ? "comma" : "point";
  return cells.findIndex((cell) => Number.isNaN(parseCell(cell, other)) && !Number.isNaN(parseCell(cell, mark)));
}

function markOfNeighbours({ neighbours }: NumberContext): DecimalMark | undefined {
  const numeric = neighbours.filter((cells) => cells.every((cell) => isGap(cell) || isNumeric(cell)));
  const marks = DECIMAL_MARKS.filter((mark) => numeric.some((cells) => witness(cells, mark) >= 0));
  return marks.length === 1 ? marks[0] : undefined;
}

/** For a column whose every mark, as in the cell at `index`, is followed by just three digits. */
function settleDoubt(column: Column, index: number, context: NumberContext): DecimalMark {
  const { cells, rows, name } = column;
  const cell = cells[index];
  const whole = cells.filter((other) => /^[1-9]\d*$/.test(other));
  const likeCounts = whole.length > 1 || whole.some((other) => other.length === 3);
  const shown = markOfNeighbours(context);
  if (shown) return shown;
  // Commas between cells go with decimal points, unless the column looks like counts that pass a thousand.
  if (context.delimiter === "," && cell.includes(".") && !likeCounts) return "point";
  if (context.delimiter === "," && cell.includes(",") && likeCounts) {
    const reading = `${show(cell)} is read as ${parseCell(cell, "point")}`;
    const fix = say`If not, give ${option("decimal", "comma")}.`;
    context.warnings.push(warning("decimal-mark", say`row ${rows[index]}, column ${show(name)}: ${reading}. ${fix}`));
    return "point";
  }
  const [point, comma] = DECIMAL_MARKS.map((mark) => say`${parseCell(cell, mark)} (give ${option("decimal", mark)})`);
  throw cellError(column, index, say`is ambiguous: it may be ${point} or ${comma}.`);
}

function chooseMark(column: Column, context: NumberContext): DecimalMark {
  const { cells, rows } = column;
  const [point, comma] = DECIMAL_MARKS.map((mark) => witness(cells, mark));
  if (point >= 0 && comma >= 0) {
    const other = `row ${rows[point]} (${show(cells[point])}) has a decimal point`;
    throw cellError(column, comma, `has a decimal comma, but ${other}. Write the whole column in one way.`);
  }
  if (point >= 0 || comma >= 0) return point >= 0 ? "point" : "comma";
  const doubtful = cells.findIndex((cell) => /[.,]/.test(cell) && isNumeric(cell));
  return doubtful < 0 ? "point" : settleDoubt(column, doubtful, context);
}

function complaint(cell: string, mark: DecimalMark): Wording {
  if (isNumeric(cell) && Number.isNaN(parseCell(cell, mark)))
    return say`is not a number with ${option("decimal", mark)}.`;
  if (cell === UNCALCULATED) return "is a formula that was never calculated. Open the workbook, and save it again.";
  if (cell.startsWith("#")) return "is a spreadsheet's error. Mend its formula, or leave the cell empty.";
  if (cell.endsWith("%")) return "is a percentage. Write it as a plain number, on the model's scale.";
  if (/^\(.*\d\)$|\d-$/.test(cell)) return "is not a number. If it is negative, write the minus sign first.";
  return "is not a finite number. Correct it or, for a gap, leave it empty or write NA.";
}

/** The numbers of a column, with NaN for its gaps. */
export function readNumbers(column: Column, context: NumberContext): Float64Array {
  const mark = context.decimal ?? chooseMark(column, context);
  return new Float64Array(column.cells.length).map((_, index) => {
    const cell = column.cells[index];
    const value = parseCell(cell, mark);
    // The CDC writes X where nothing was reported.
    if (Number.isFinite(value) || isGap(cell) || cell === "X") return value;
    throw cellError(column, index, complaint(cell, mark));
  });
}
