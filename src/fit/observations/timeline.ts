import { type Calendar, calendarOf } from "../../data/calendar.js";
import { isoDate } from "../../data/dates.js";
import { distinct } from "../../numerics/arrays.js";
import { sum } from "../../numerics/statistics.js";
import { type Diagnostic, diagnosticsOf, say, warning } from "../../support/diagnostics.js";
import { DataError } from "../../support/errors.js";
import { checkKeys, checkNumbers, checkObject, show } from "../../support/guards.js";
import { brief } from "../../support/rounding.js";
import { nameRows } from "../../support/wording.js";
import { option } from "../options.js";
import type { Data } from "../types.js";

/** A row: its index in the data, its place in its file, and the index of its time on the timeline. */
export interface Entry {
  readonly index: number;
  readonly row: number;
  readonly slot: number;
}

/** The rows of the data in order of time, on the model's clock. */
export interface Timeline {
  /** The span's start. */
  readonly start: number;
  /** The distinct times, rising. */
  readonly times: Float64Array;
  /** The fields of each `Entry`. */
  readonly entries: Readonly<Record<keyof Entry, Int32Array>>;
  readonly calendar: Calendar | undefined;
}

/** Data that begin this many of their own lengths after the span's start are on another clock. */
const FAR = 10;

export function checkLength(name: string, values: ArrayLike<unknown>, count: number): void {
  if (typeof values === "object" && values?.length === count) return;
  throw new DataError(
    `${name}: expected an array of ${count}, one for each time, got ${values?.length ?? show(values)}.`,
  );
}

export function checkData(data: Data): Float64Array {
  if (typeof data === "string" || ArrayBuffer.isView(data)) {
    throw new DataError("data: expected { t, columns }. Read a file's text or bytes with readData first.");
  }
  checkKeys(
    "data field",
    data,
    ["t", "columns", "censored", "replicates", "dates", "groups", "rows", "warnings"],
    DataError,
  );
  checkObject("data.columns", data.columns, DataError);
  const t = checkNumbers("data.t", data.t, DataError);
  if (t.length === 0) throw new DataError("the data have no rows.");
  if (data.dates !== undefined) checkLength("data.dates", data.dates, t.length);
  if (data.rows !== undefined) checkLength("data.rows", data.rows, t.length);
  const warnings = data.warnings ?? [];
  if (!Array.isArray(warnings) || warnings.some((text) => typeof text !== "string")) {
    throw new DataError("data.warnings: expected an array of strings.");
  }
  return t;
}

function checkOnSpan({ start, times, entries }: Timeline, end: number): void {
  const [first, last] = [times[0], times[times.length - 1]];
  const where = `row ${entries.row[0]}: the time ${first}`;
  if (first < start) {
    const leave = say`leave the earlier rows out with ${option("from")}`;
    const fix = say`Start the span, with its initial values, no later than the data, or ${leave}.`;
    throw new DataError(say`${where} is before the span's start, ${start}. ${fix}`);
  }
  if (last === start) {
    throw new DataError(say`all the data are at the span's start, ${start}. Is ${option("time")} the right column?`);
  }
  if (first > end && last > first && first - start > FAR * (last - first)) {
    const serial = say`If the times are a spreadsheet's day numbers, give ${option("dateFormat", "serial")}.`;
    const others = say`If they are years, start the span there. If they are meant, give ${option("tEnd", last)}.`;
    throw new DataError(say`${where} is far past the span, ${start} .. ${end}. ${serial} ${others}`);
  }
}

/** The spacing of monthly rows varies by a tenth. Beyond this factor, a row seems to be missing. */
export const UNEVEN = 1.25;
/** So many rows may be added for missing periods. */
const MOST_MISSING = 1e6;

/** For each of some rising times: how many periods before it have no row. The usual spacing is the lower quartile. */
export function missingPeriods(times: Float64Array): Float64Array {
  const gaps = times.map((time, k) => (k === 0 ? 0 : time - times[k - 1]));
  const usual = gaps.toSorted()[1 + ((gaps.length - 2) >> 2)];
  return gaps.map((gap) => (gap > UNEVEN * usual ? Math.round(gap / usual) - 1 : 0));
}

/** The data with an empty row for each period that has none. It takes the number of the row that follows it. */
export function withMissingRows(data: Data): Data {
  const t = checkData(data);
  const times = distinct(t);
  const indexAt = new Map(Array.from(t, (time, index) => [time, index]));
  const indices = Array.from(times, (time) => indexAt.get(time) as number);
  const counts = missingPeriods(times);
  if (sum(counts) > MOST_MISSING) throw new DataError("over a million periods have no row. Are all the times right?");
  const added = indices.flatMap((next, k) =>
    Array.from({ length: counts[k] }, (_, j) => ({
      next,
      time: times[k - 1] + ((j + 1) * (times[k] - times[k - 1])) / (counts[k] + 1),
    })),
  );
  const { dates, columns, rows = t.map((_, k) => k + 1) } = data;
  const calendar = calendarOf(times, dates && indices.map((index) => dates[index]));
  const padded = (values: ArrayLike<number | null>): (number | null)[] => [
    ...Array.from(values),
    ...added.map(() => null),
  ];
  return {
    ...data,
    t: [...t, ...added.map(({ time }) => time)],
    columns: Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, padded(values)])),
    rows: [...Array.from(rows), ...added.map(({ next }) => rows[next])],
    dates: dates && [...dates, ...added.map(({ time }) => (calendar ? isoDate(Math.round(calendar.dayAt(time))) : ""))],
  };
}

export function arrangeRows(data: Data, span: { start: number; end: number }, warnings: Diagnostic[]): Timeline {
  const { start, end } = span;
  const t = checkData(data).map((time) => (data.dates ? start + time : time));
  const { dates } = data;
  const index = new Int32Array(t.length).map((_, k) => k);
  if (t.some((time, k) => time < t[k - 1])) index.sort((a, b) => t[a] - t[b] || a - b);
  const sorted = t.map((_, k) => t[index[k]]);
  const row = index.map((k) => data.rows?.[k] ?? k + 1);
  let latest = -1;
  const slot = index.map((_, k) => (sorted[k] === sorted[k - 1] ? latest : ++latest));
  const repeats = Array.from(row.filter((_, k) => slot[k] === slot[k - 1]));
  const times = distinct(sorted);
  const calendar = calendarOf(sorted, dates && Array.from(index, (k) => dates[k]));
  const timeline = { start, times, entries: { index, row, slot }, calendar };
  checkOnSpan(timeline, end);
  const fromReading = diagnosticsOf(data.warnings ?? []);
  for (const each of fromReading) warnings.push(each);
  if (repeats.length > 0 && !data.replicates) {
    const fact = `${nameRows(repeats)}: the time is that of another row. Each row is fitted on its own.`;
    const fix = say`pick one with ${option("where")}, or add them up with ${option("sumRows")}`;
    warnings.push(warning("repeated-times", say`${fact} If they are several series, ${fix}.`));
  }
  const last = times[times.length - 1];
  if (last - start > FAR * (end - start)) {
    const fact = `the data run to t = ${brief(last)}, but the span ends at ${brief(end)}.`;
    if (calendar && Math.abs(calendar.unit - 1) < 0.01) {
      const units = say`If the model's time is not in days, give ${option("timeUnit", "week", "month", "year")}.`;
      throw new DataError(say`${fact} ${units} If it is, give ${option("tEnd", last)}.`);
    }
    warnings.push(warning("data-past-span", `${fact} Are the times in the model's unit?`));
  }
  return timeline;
}
