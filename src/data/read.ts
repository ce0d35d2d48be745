import { concatenate, distinct, indicesBy } from "../numerics/arrays.js";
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
import { type NumberContext, readNumbers } from "./numbers.js";
import { option, READ_OPTIONS, type ReadOptions, type TimeUnit } from "./options.js";
import { addUp, type Groups, groupByTime, refuseMixing } from "./pooling.js";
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
  /** With `by`: the group of each row. */
  readonly groups?: readonly string[];
  readonly rows: readonly number[];
  readonly warnings: readonly string[];
}

/** The layout of a file, and the places of the columns that the options name. */
function locate(text: Text, options: ReadOptions) {
  const where = Object.entries(options.where ?? {}).map(
    ([name, values]) => [name, [values].flat().map(String)] as const,
  );
  const columns = [...options.columns, ...(options.coordinates ?? [])].map(
    (name): Wanted => ({ name, mayMean: [insideIncrease(name) ?? name] }),
  );
  const time = options.time === undefined ? [] : [{ name: options.time, mayMean: options.time.split(",") }];
  const { by, constants = [] } = options;
  const plain = [...where.map(([name]) => name), ...constants, ...(by === undefined ? [] : [by])];
  const layout = findLayout(text, [...columns, ...time, ...plain.map((name) => ({ name }))]);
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

/** The rows of each group, in the order of their first. */
function rowsByGroup(column: Column): number[][] {
  const blank = column.cells.indexOf("");
  if (blank >= 0) throw cellError(column, blank, "names no group, but the row has values. Fill it in.");
  return [...indicesBy(column.cells).values()];
}

/** The times of rows on the model's clock. Without a `start`, the dates of each group count from its own first. */
function modelTimes(
  days: Float64Array,
  start: number | undefined,
  unit: TimeUnit,
  groups?: readonly string[],
): Float64Array {
  if (!groups) return timesSince(start ?? rangeOf(days)[0], days, unit);
  const t = new Float64Array(days.length);
  for (const rows of indicesBy(groups).values()) {
    const own = Float64Array.from(rows, (k) => days[k]);
    for (const [at, time] of modelTimes(own, start, unit).entries()) t[rows[at]] = time;
  }
  return t;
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
  const { indices, rival } = chooseTime(
    layout,
    observed,
    {
      given,
      needsDates: window.needsDates,
      coordinates: observed.slice(observed.length - (options.coordinates?.length ?? 0)),
    },
    warnings,
  );
  const by = options.by === undefined ? undefined : indexOf(layout, options.by);
  if (by !== undefined && [...indices, ...observed].includes(by)) {
    const fix = indices.includes(by) ? say` Name the time's column with ${option("time")}.` : "";
    throw new DataError(say`${show(options.by)} names the groups, so it cannot be the time or be observed.${fix}`);
  }
  const { constants = [] } = options;
  const others = [...constants.map((name) => indexOf(layout, name)), ...[by, rival].filter((k) => k !== undefined)];
  const labels = labelsOf(layout, [...indices, ...observed, ...(by === undefined ? [] : [by])]);
  const selection = { time: indices, observed, others, by, conditions, window, labels, shortRows: options.shortRows };
  const [time, ...columns] = collect(layout, selection, warnings);

  const context = numberContext(layout, time.rows, options, warnings);
  const times = readTimes(time, options, context);
  const { kept, start } = window.pick(times, time.rows, warnings);
  const keptOf = <T>(all: readonly T[]): readonly T[] => (kept.length === all.length ? all : kept.map((k) => all[k]));
  const rows = keptOf(time.rows);
  const picked = columns.map(({ name, cells }): Column => ({ name, rows, cells: keptOf(cells) }));
  const moments = new Float64Array(kept.length).map((_, k) => times.values[kept[k]]);
  const names = by === undefined ? undefined : picked[keys.length + constants.length];
  const members = names && rowsByGroup(names);
  for (const own of rival === undefined ? [] : (members ?? [[...moments.keys()]])) {
    const { name, cells } = picked[picked.length - 1];
    const column = { name, cells: own.map((k) => cells[k]), rows: own.map((k) => rows[k]) };
    checkRival(time, { ...times, values: Float64Array.from(own, (k) => moments[k]) }, column, options, context);
  }

  const read = keys.map((_, k) => readValues(picked[k], context, options));
  const censored = read.flatMap((column, k) => (column.censored ? [[keys[k], column.censored] as const] : []));
  const shared = distinct(moments).length < moments.length;
  const values = read.map((column) => column.values);
  // Rows at different points are no repeats of one another.
  const positions = values.slice(values.length - (options.coordinates?.length ?? 0));
  const atPoints = (group: readonly number[]): Groups =>
    positions.reduce((all: Groups, x) => all.flatMap((own) => groupByTime(x, own)), [group]);
  const byTime = shared
    ? (members ?? [[...moments.keys()]]).map((own) => groupByTime(moments, own).flatMap(atPoints))
    : [];
  const pool = { rows, values, labels: labels.filter((label) => !label.isMeasurement) };
  if (shared) for (const label of pool.labels) label.keep(kept);
  if (shared && !options.sumRows && !options.replicates) for (const own of byTime) refuseMixing(own, pool);
  if (shared && options.sumRows && censored.length > 0) {
    const [key, signs] = censored[0];
    throw cellError(
      picked[keys.indexOf(key)],
      signs.findIndex(Boolean),
      "is only a limit, and cannot be added to other rows.",
    );
  }
  const added = shared && options.sumRows ? byTime.map((own) => addUp(own, pool, options, warnings)) : undefined;
  const firsts = added?.flatMap((part) => part.firsts);
  const ofFirsts = <T>(all: readonly T[]): readonly T[] => firsts?.map((k) => all[k]) ?? all;
  const pooled = firsts ? Float64Array.from(firsts, (k) => moments[k]) : moments;
  const groups = names && ofFirsts(names.cells);
  const sums = keys.map((name, k) => [name, added ? concatenate(added.map((part) => part.sums[k])) : values[k]]);
  const further = constants.map((name, k) => {
    const column = picked[keys.length + k];
    const gaps = [options.missing ?? []].flat().map(Number);
    const numbers = readNumbers({ name: column.name, cells: ofFirsts(column.cells), rows: ofFirsts(rows) }, context);
    return [name, numbers.map((value) => (gaps.includes(value) ? NaN : value))];
  });
  const t = start === undefined ? pooled : periodEnds(time.name, { ...times, values: pooled }, warnings);
  return {
    t: times.dated ? modelTimes(t, start, options.timeUnit ?? "day", groups) : t,
    ...(times.dated && { dates: Array.from(t, isoDate) }),
    columns: Object.fromEntries([...further, ...sums]),
    ...(censored.length > 0 && { censored: Object.fromEntries(censored) }),
    ...(options.replicates && { replicates: true }),
    ...(groups && { groups }),
    rows: ofFirsts(rows),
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
  if (options.sumRows && options.coordinates)
    throw new OptionError(say`${option("sumRows")} would add up the coordinates of a field too. Leave it out.`);
  const decoder = new Decoder(typeof file === "string" ? "utf-8" : options.encoding);
  try {
    return readTable(openText(file, decoder, byteLimit(options)), options);
  } catch (error) {
    if (!(error instanceof DataError) || typeof file === "string") throw error;
    const hint = decoder.adviceOn(error.message);
    throw hint ? new DataError(say`${error.wording} ${hint}`) : error;
  }
}
