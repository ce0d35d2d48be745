import { say, type Wording } from "../support/diagnostics.js";
import { DataError } from "../support/errors.js";
import { show, unknownName } from "../support/guards.js";
import { foldName, isGap, plainCell, startsAsNumber } from "./cells.js";
import { spellDate } from "./date-spelling.js";
import { isNumeric } from "./numbers.js";
import { option } from "./options.js";
import { eachRow, type Text } from "./source.js";
import { looksLikeTime } from "./time.js";
import { splitCode } from "./weeks.js";

/** Where the table is in a file. */
export interface Layout {
  readonly text: Text;
  readonly delimiter: string;
  /** The index of the header among the rows. */
  readonly header: number;
  /** The name of each cell of a row. */
  readonly names: readonly string[];
  /** The first rows below the header. */
  readonly body: readonly (readonly string[])[];
  /** Whether each row begins with a name that the header lacks, as in R's tables. */
  readonly rowNames?: boolean;
  /** The dates across a header. Each row is then read once for each, with two more cells: `date` and `value`. */
  readonly across?: readonly { readonly index: number; readonly date: string }[];
}

/** A column that a header must have: under its `name`, or else as the columns that this `mayMean`. */
export interface Wanted {
  readonly name: string;
  readonly mayMean?: readonly string[];
}

/** The file has no table with the wanted columns. */
export class NoHeader extends DataError {}

type Rows = readonly (readonly string[])[];

/** The space comes last: it stands for any run of blanks. */
const DELIMITERS = [",", ";", "\t", "|", " "];
/** The header is looked for in so many rows. */
const HEAD_ROWS = 500;

function headOf({ head }: Text, delimiter: string, count = HEAD_ROWS): Rows {
  const rows: string[][] = [];
  eachRow([head], delimiter, (cells) => rows.push(cells.map(plainCell)), count);
  return rows;
}

const filled = (cells: readonly string[]): string[] => cells.filter((cell) => cell !== "");
const isData = (cells: readonly string[]): boolean =>
  cells.findIndex(looksLikeTime) < cells.findLastIndex(looksLikeTime);
export const isText = (cell: string): boolean => !isGap(cell) && !looksLikeTime(cell);

function firstMissing(names: readonly string[], wanted: readonly Wanted[]): Wanted | undefined {
  const folded = new Set(names.map(foldName));
  const has = (name: string): boolean => folded.has(foldName(name));
  return wanted.find(({ name, mayMean }) => !has(name) && !mayMean?.every(has));
}

/** The place of a column. */
export function indexOf({ names, header }: Layout, name: string): number {
  const where = (test: (cell: string) => boolean): number[] => names.flatMap((cell, k) => (test(cell) ? k : []));
  const exact = where((cell) => cell === plainCell(name));
  const found = exact.length > 0 ? exact : where((cell) => foldName(cell) === foldName(name));
  if (found.length === 1) return found[0];
  throw new DataError(
    `row ${header + 1}: columns ${found[0] + 1} and ${found[1] + 1} are both ${show(name)}. Rename one.`,
  );
}

/** The names under which a layout has a wanted column. */
export function namesOf({ names }: Layout, { name, mayMean }: Wanted): readonly string[] {
  return mayMean && firstMissing(names, [{ name }]) ? mayMean : [name];
}

/**
 * The row that names all the `wanted` columns. A line of export details may too, so it is the last such before the
 * data, unless that is a row of units right below another.
 */
function findHeader(head: Rows, wanted: readonly Wanted[]): number {
  let found = -1;
  for (const [index, cells] of head.entries()) {
    if (cells.length > 1 && (cells[0] === "" || cells.some(isText)) && !firstMissing(cells, wanted)) {
      const distinct = new Set(cells.map(foldName)).size;
      const isUnits = found >= 0 && found === index - 1 && distinct <= new Set(filled(head[found])).size;
      if (!isUnits) found = index;
    } else if (found >= 0 && isData(cells)) break;
  }
  return found;
}

/** Between commas, one cell too many may be half of a number, so there R's quotes must show that it is a name. */
function hasRowNames({ text, delimiter, header, names, body }: Layout): boolean {
  const rows = body.filter((cells) => filled(cells).length > 0);
  if (rows.length === 0 || rows.some((cells) => cells.length !== names.length + 1)) return false;
  if (new Set(rows.map(([name]) => name)).size < rows.length) return false;
  const lines = text.head.split(/\r\n?|\n/, header + 2).slice(header);
  const quoted = lines.every((line) => line.startsWith('"')) && !lines[1]?.endsWith('"');
  const lastCells = rows.map((cells) => cells[names.length]);
  return quoted ? lastCells.some((cell) => cell !== "") : delimiter !== "," && lastCells.some(startsAsNumber);
}

function longLayout(text: Text, delimiter: string, head: Rows, wanted: readonly Wanted[]): Layout[] {
  const header = findHeader(head, wanted);
  return header < 0 ? [] : [layoutAt(text, delimiter, head, header)];
}

function layoutAt(text: Text, delimiter: string, head: Rows, header: number): Layout {
  const layout = { text, delimiter, header, names: head[header], body: head.slice(header + 1) };
  return hasRowNames(layout) ? { ...layout, names: ["", ...layout.names], rowNames: true } : layout;
}

/** The table below the first row that has a known name. NumPy writes that row as a comment. */
export function findTable(text: Text, isKnown: (name: string) => boolean): Layout {
  const uncommented = (cell: string): string => cell.replace(/^# */, "");
  for (const delimiter of DELIMITERS) {
    const head = headOf(text, delimiter);
    const header = head.findIndex((cells) => cells.map(uncommented).some(isKnown) && !cells.includes("="));
    if (header < 0) continue;
    const layout = layoutAt(text, delimiter, head, header);
    // In a single column, a comma is part of a number.
    return { ...layout, names: layout.names.map(uncommented), delimiter: layout.names.length > 1 ? delimiter : "\t" };
  }
  throw new NoHeader("no row names a parameter of the model. Add a first row with the name of each column.");
}

/** R puts an X before a name that begins with a digit. */
function dateIn(name: string): string | undefined {
  const cell = name.replace(/^X(?=\d)/, "");
  return splitCode(cell) || (spellDate(cell) && (!isNumeric(cell) || /^\d{8}$/.test(cell))) ? cell : undefined;
}

/** The table whose header is mostly dates, if the first row of data or the like is that. */
function wideLayout(text: Text, delimiter: string, head: Rows): Layout[] {
  const header = head.findIndex((cells) => cells.filter(dateIn).length > 2 || cells.filter(isNumeric).length > 2);
  const across = (head[header] ?? []).flatMap((name, index) => {
    const date = dateIn(name);
    return date ? { index, date } : [];
  });
  const body = head.slice(header + 1);
  const values = body.slice(0, 20).flatMap((cells) => across.map(({ index }) => cells[index] ?? ""));
  if (across.length < 3 || 2 * values.filter(isNumeric).length <= values.filter((cell) => !isGap(cell)).length)
    return [];
  const labels = head[header].map((name) => (dateIn(name) ? "" : name));
  return [{ text, delimiter, header, names: [...labels, "date", "value"], body, across }];
}

/** Says what is amiss, taking the widest row of text above the data for the header. */
function noHeader(text: Text, wanted: readonly Wanted[]): Wording {
  if (text.head.trim() === "") return "the data file is empty.";
  const tables = DELIMITERS.map((delimiter) => headOf(text, delimiter));
  const unknown = (names: readonly string[]): string => {
    const { name, mayMean = [name] } = firstMissing(names, wanted) ?? wanted[0];
    return unknownName("column", mayMean.find((part) => firstMissing(names, [{ name: part }])) ?? name, names);
  };
  const [wide] = tables.flatMap((head, k) => wideLayout(text, DELIMITERS[k], head));
  if (wide) {
    const how = say`The dates run across the header, so observe the column "value", and pick its row with ${option("where")}.`;
    return say`${unknown(filled(wide.names))} ${how}`;
  }
  // Split at its spaces, a title with numbers in it passes for a row of data.
  const scores = tables.map((head, k) => head.filter(isData).length - (DELIMITERS[k] === " " ? 1 : 0));
  const head = tables[scores.findIndex((score) => 2 * score >= Math.max(...scores))];
  const above = head.slice(0, head.some(isData) ? head.findIndex(isData) : undefined).map(filled);
  const names = above.reduce((widest, cells) => (cells.length > widest.length ? cells : widest), []);
  if (names.length === 0) {
    return `the data have no header. Add a first row such as "t,${wanted[0].name}".`;
  }
  if (names.length === 1) {
    return "expected a time column and a column of values, separated by commas, semicolons or tabs.";
  }
  return unknown(names);
}

/** Finds the delimiter and the header row under which the file has the `wanted` columns. */
export function findLayout(text: Text, wanted: readonly Wanted[]): Layout {
  const layouts: Layout[] = [];
  for (const delimiter of DELIMITERS) {
    const head = headOf(text, delimiter);
    const [long] = longLayout(text, delimiter, head, wanted);
    // A title, or a name with a comma in it, can match under the wrong delimiter, which leaves no table below it.
    if (long?.body.some((cells) => cells.length === long.names.length && isData(cells))) return long;
    const wide = wideLayout(text, delimiter, head).filter(({ names }) => !firstMissing(names, wanted));
    if (!long && wide.length > 0) return wide[0];
    if (long && delimiter !== " ") layouts.push(long);
  }
  if (layouts.length > 0) return layouts[0];
  const isLate = DELIMITERS.some(
    (delimiter) => findHeader(headOf(text, delimiter, 20 * HEAD_ROWS), wanted) >= HEAD_ROWS,
  );
  const limit = `the header must be within the first ${HEAD_ROWS} rows. Remove some of the rows above it.`;
  throw new NoHeader(isLate ? limit : noHeader(text, wanted));
}
