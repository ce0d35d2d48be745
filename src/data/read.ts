import { distinct } from "../numerics/arrays.js";
import { Decoder } from "../support/decoding.js";
import { type Diagnostic, say, textsOf } from "../support/diagnostics.js";
import { DataError, OptionError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { LIMITS } from "../support/limits.js";
import { checkOptions } from "../support/options.js";
import { timesSince } from "./calendar.js";
import { type Column, cellError, insideIncrease } from "./cells.js";
import { collect } from "./collect.js";
import { isoDate, rangeOf } from "./dates.js";
import { labelsOf } from "./labels.js";
import { findLayout, indexOf, type Layout, namesOf, type Wanted } from "./layout.js";
import type { NumberContext } from "./numbers.js";
import { option, READ_OPTIONS, type ReadOptions } from "./options.js";
import { addUp, groupByTime, refuseMixing } from "./pooling.js";
import { type DataFile, openText, type Text } from "./source.js";
import { periodEnds, readTimes } from "./time.js";
import { checkRival, chooseTime } from "./time-column.js";
import { type Censoring, readValues } from "./values.js";
import { Condition } from "./where.js";
import { Window } from "./window.js";

/** The `Data` of a file, in the order of its rows. */
export interface FileData {
  readonly t: Float64Array;
  readonly columns: Readonly<Record<string, Float64Array>>;
  /** For a column with censored values: how each lies to the limit that `columns` has in its place. */
  readonly censored?: Readonly<Record<string, readonly (Censoring | null)[]>>;
  readonly replicates?: boolean;
  readonly dates?: readonly string[];
  readonly rows: readonly number[];
  readonly warnings: readonly string[];
}

/** The layout of a file, and the places of the columns that the options name. */
function locate(text: Text, options: ReadOptions) {
  const where = Object.entries(options.where ?? {}).map(
    ([name, values]) => [name, [values].flat().map(String)] as const,
  );
  const columns = options.columns.map((name): Wanted => ({ name, mayMean: [insideIncrease(name) ?? name] }));
  const time = options.time === undefined ? [] : [{ name: options.time, mayMean: options.time.split(",") }];
  const layout = findLayout(text, [...columns, ...time, ...where.map(([name]) => ({ name }))]);
  const keys = columns.flatMap((column) => namesOf(layout, column));
  const observed = keys.map((name) => indexOf(layout, name));
  const given = time.map((column) => namesOf(layout, column).map((name) => indexOf(layout, name)))[0] as
    | number[]
    | undefined;
  if (given?.some((k) => observed.includes(k))) {
    throw new DataError(`${show(options.time)} cannot be both the time and observed.`);
  }
  if (layout.across && observed.some((k) => k !== layout.names.length - 1)) {
    throw new DataError('the dates run across the header, so observe the column "value".');
  }
  return { layout, keys, observed, given, conditions: where.map((entry) => new Condition(layout, ...entry)) };
}

function numberContext(
  layout: Layout,
  rows: readonly number[],
  options: ReadOptions,
  warnings: Diagnostic[],
): NumberContext {
  const { header, body, names, delimiter } = layout;
  const kept = [...new Set(rows.slice(0, 10_000))].flatMap((row) =>
    body[row - header - 2] ? [body[row - header - 2]] : [],
  );
  const neighbours = names.map((_, k) => kept.map((cells) => cells[k] ?? ""));
  return { decimal: options.decimal, delimiter, neighbours, warnings };
}

function readTable(text: Text, options: ReadOptions): FileData {
  const window = new Window(options);
  const { layout, keys, observed, given, conditions } = locate(text, options);
  const warnings: Diagnostic[] = [];
  const { indices, rival } = chooseTime(layout, observed, { given, needsDates: window.needsDates }, warnings);
  const others = rival === undefined ? [] : [rival];
  const labels = labelsOf(layout, [...indices, ...observed]);
  const selection = { time: indices, observed, others, conditions, window, labels, shortRows: options.shortRows };
  const [time, ...columns] = collect(layout, selection, warnings);

  const context = numberContext(layout, time.rows, options, warnings);
  const times = readTimes(time, options, context);
  const { kept, start } = window.pick(times, time.rows, warnings);
  const keptOf = <T>(all: readonly T[]): readonly T[] => (kept.length === all.length ? all : kept.map((k) => all[k]));
  const rows = keptOf(time.rows);
  const picked = columns.map(({ name, cells }): Column => ({ name, rows, cells: keptOf(cells) }));
  const moments = new Float64Array(kept.length).map((_, k) => times.values[kept[k]]);
  if (rival !== undefined) checkRival(time, { ...times, values: moments }, picked[keys.length], options, context);

  const read = keys.map((_, k) => readValues(picked[k], context, options));
  const censored = read.flatMap((column, k) => (column.censored ? [[keys[k], column.censored] as const] : []));
  const shared = distinct(moments).length < moments.length;
  const groups = shared ? groupByTime(moments) : [];
  const values = read.map((column) => column.values);
  const pool = { rows, values, labels: labels.filter((label) => !label.isMeasurement) };
  if (shared) for (const label of pool.labels) label.keep(kept);
  if (shared && !options.sumRows && !options.replicates) refuseMixing(groups, pool);
  if (shared && options.sumRows && censored.length > 0) {
    const [key, signs] = censored[0];
    throw cellError(
      picked[keys.indexOf(key)],
      signs.findIndex(Boolean),
      "is only a limit, and cannot be added to other rows.",
    );
  }
  const added = shared && options.sumRows ? addUp(groups, pool, options, warnings) : undefined;
  const pooled = added ? Float64Array.from(added.firsts, (k) => moments[k]) : moments;
  const t = start === undefined ? pooled : periodEnds(time.name, { ...times, values: pooled }, warnings);
  return {
    t: times.dated ? timesSince(start ?? rangeOf(t)[0], t, options.timeUnit ?? "day") : t,
    ...(times.dated && { dates: Array.from(t, isoDate) }),
    columns: Object.fromEntries(keys.map((name, k) => [name, (added?.sums ?? values)[k]])),
    ...(censored.length > 0 && { censored: Object.fromEntries(censored) }),
    ...(options.replicates && { replicates: true }),
    rows: added?.firsts.map((k) => rows[k]) ?? rows,
    warnings: textsOf(warnings),
  };
}

/** How large a file of text may be. It may be larger if only some of its rows are kept. */
export function byteLimit({ where = {}, from, to }: ReadOptions): number {
  const picks = Object.keys(where).length > 0 || from !== undefined || to !== undefined;
  return picks ? LIMITS.pickedFileBytes : LIMITS.dataBytes;
}

/**
 * Reads a time column and columns of numbers from the text or the bytes of a delimited file, for `fit`. It finds the
 * delimiter, the header, and how numbers and dates are spelled. What stays in doubt is a DataError.
 * The file is read once, a block at a time, and only the rows that are picked are kept.
 */
export function readData(file: DataFile, options: ReadOptions): FileData {
  checkOptions(READ_OPTIONS, options);
  if (options.sumRows && options.replicates) {
    throw new OptionError(say`give ${option("sumRows")} or ${option("replicates")}, not both.`);
  }
  const decoder = new Decoder(typeof file === "string" ? "utf-8" : options.encoding);
  try {
    return readTable(openText(file, decoder, byteLimit(options)), options);
  } catch (error) {
    if (!(error instanceof DataError) || typeof file === "string") throw error;
    const hint = decoder.adviceOn(error.message);
    throw hint ? new DataError(say`${error.wording} ${hint}`) : error;
  }
}
