import Papa from "papaparse";
import { DataError } from "../errors.js";
import { show, unknownName } from "../guards.js";
import { LIMITS } from "../limits.js";
import { decodeUnicode, decodeWindows1252 } from "../model/syntax/decode.js";
import { foldName, isGap, plainCell } from "./cells.js";
import { looksLikeTime } from "./time.js";

/** Where the table is in a file. */
export interface Layout {
  readonly text: string;
  readonly delimiter: string;
  /** The first rows of the file, and the index of the header among them. */
  readonly head: readonly (readonly string[])[];
  readonly header: number;
}

/** The space comes last: it stands for any run of blanks. */
const DELIMITERS = [",", ";", "\t", "|", " "];
/** The header is looked for in so many rows and characters. */
const [HEAD_ROWS, HEAD_LENGTH] = [500, 2 ** 20];
const CODE_PAGES = "cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 windows-874 gbk big5 shift_jis euc-kr macintosh";

/** The texts that a file may hold. Code pages agree on digits, so the right one is that which spells the columns' names. */
function* decodings(file: string | Uint8Array): Generator<string> {
  if (typeof file !== "string" && !(file instanceof Uint8Array)) {
    throw new DataError(`expected a file's text, as a string or a Uint8Array, got ${show(file)}.`);
  }
  if (file.length > LIMITS.dataBytes) throw new DataError("the data file is larger than the limit of 50 MB.");
  const unicode = typeof file === "string" ? file : decodeUnicode(file);
  const text = unicode ?? decodeWindows1252(file as Uint8Array);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these mark a binary file
  if (/^PK\x03\x04|^ÐÏ\x11|[\x00-\x08]/.test(text.slice(0, 4096))) {
    throw new DataError("the file is not plain text. If it is a workbook, save its sheet as CSV.");
  }
  yield text;
  if (unicode !== undefined) return;
  for (const page of CODE_PAGES.split(" ")) {
    try {
      yield new TextDecoder(page).decode(file as Uint8Array);
    } catch {
      // A runtime may lack this code page.
    }
  }
}

/** Calls `visit` with the cells of each row and its index, and with true for a row whose quotes are broken. */
export function eachRow(
  text: string,
  delimiter: string,
  visit: (cells: string[], index: number, broken: boolean) => void,
  limit = 0,
): void {
  // Papa Parse takes one kind of line end, and sees a quote only at the very start of a cell.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: 0x1a ends a DOS file
  let tidy = text.replace(/^\ufeff|\x1a$/g, "").replace(/\r\n?/g, "\n");
  if (delimiter === " ")
    tidy = tidy
      .replace(/[ \t]+/g, " ")
      .replace(/^ | $/gm, "")
      .replace(/^# /gm, "#");
  else tidy = tidy.replace(new RegExp(`(^|[${delimiter}]) +"`, "gm"), '$1"');
  let index = 0;
  Papa.parse<string[]>(tidy, {
    delimiter,
    newline: "\n",
    preview: limit,
    step: ({ data, errors }) => visit(data, index++, errors.length > 0),
  });
}

function headOf(text: string, delimiter: string): string[][] {
  const head: string[][] = [];
  eachRow(text.slice(0, HEAD_LENGTH), delimiter, (cells) => head.push(cells.map(plainCell)), HEAD_ROWS);
  return head;
}

const filled = (cells: readonly string[]): string[] => cells.filter((cell) => cell !== "");
const isText = (cell: string): boolean => !isGap(cell) && !looksLikeTime(cell);
const isData = (cells: readonly string[]): boolean => cells.filter(looksLikeTime).length > 1;

/**
 * The row that names all the `wanted` columns. A line of export details may too, so it is the last such before the
 * data, unless that is a row of units right below another.
 */
function findHeader(head: readonly (readonly string[])[], wanted: readonly string[]): number {
  const folded = wanted.map(foldName);
  let found = -1;
  for (const [index, cells] of head.entries()) {
    const names = cells.map(foldName);
    if (cells.length > 1 && folded.every((name) => names.includes(name)) && (cells[0] === "" || cells.some(isText))) {
      const isUnits = found >= 0 && found === index - 1 && new Set(names).size <= new Set(filled(head[found])).size;
      if (!isUnits) found = index;
    } else if (found >= 0 && isData(cells)) break;
  }
  return found;
}

/** Says what is amiss, taking the widest row of text above the data for the header. */
function noHeader(text: string, wanted: readonly string[]): DataError {
  if (text.trim() === "") return new DataError("the data file is empty.");
  const tables = DELIMITERS.map((delimiter) => headOf(text, delimiter));
  // Split at its spaces, a title with numbers in it passes for a row of data.
  const scores = tables.map((head, k) => head.filter(isData).length - (DELIMITERS[k] === " " ? 1 : 0));
  const head = tables[scores.findIndex((score) => 2 * score >= Math.max(...scores))];
  const above = head.slice(0, head.some(isData) ? head.findIndex(isData) : undefined).map(filled);
  const names = above.reduce((widest, cells) => (cells.length > widest.length ? cells : widest), []);
  if (names.length === 0) return new DataError(`the data have no header. Add a first row such as "t,${wanted[0]}".`);
  if (names.length === 1) {
    return new DataError("expected a time column and a column of values, separated by commas, semicolons or tabs.");
  }
  const missing = wanted.find((name) => !names.some((known) => foldName(known) === foldName(name))) ?? wanted[0];
  return new DataError(unknownName("column", missing, names));
}

/** Finds the encoding, the delimiter and the header row under which the file has the `wanted` columns. */
export function findLayout(file: string | Uint8Array, wanted: readonly string[]): Layout {
  let likeliest: string | undefined;
  for (const text of decodings(file)) {
    likeliest ??= text;
    const layouts = DELIMITERS.map((delimiter) => {
      const head = headOf(text, delimiter);
      return { text, delimiter, head, header: findHeader(head, wanted) };
    }).filter(({ header }) => header >= 0);
    // A title, or a name with a comma in it, can match under the wrong delimiter, which leaves no table below it.
    const isTable = ({ head, header }: Layout): boolean =>
      head.slice(header + 1).some((cells) => isData(cells) && cells.length === head[header].length);
    const layout = layouts.find(isTable) ?? layouts.find(({ delimiter }) => delimiter !== " ");
    if (layout) return layout;
  }
  throw noHeader(likeliest ?? "", wanted);
}
