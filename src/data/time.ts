import { show } from "../guards.js";
import { type Column, cellError, foldName, isGap, startsAsNumber } from "./cells.js";
import { DAY_MILLISECONDS, spellDate } from "./date-spelling.js";
import { isoDate, rangeOf, readDates } from "./dates.js";
import { isNumeric, type NumberContext, readNumbers } from "./numbers.js";

export const DATE_FORMATS = ["dmy", "mdy", "ymd", "serial"] as const;
export type DateFormat = (typeof DATE_FORMATS)[number];

/** In days. The year is the Julian one, and the month a twelfth of it. */
export const TIME_UNITS = { day: 1, week: 7, month: 30.4375, year: 365.25 } as const;
export type TimeUnit = keyof typeof TIME_UNITS;

export interface TimeOptions {
  /** What one unit of the model's time is, where the rows have dates. The default is `day`. */
  readonly timeUnit?: TimeUnit;
  /** The order of day, month and year, or `serial` for a spreadsheet's day numbers. Needed only where in doubt. */
  readonly dateFormat?: DateFormat;
}

/** A spreadsheet's number for 1 January 1970. */
const SERIAL_1970 = 25569;
/** The serial numbers of 1927 and 2119. */
const [LEAST_SERIAL, MOST_SERIAL] = [1e4, 8e4];
/** Dates that are numbers too: 20200225 and 02.2020. */
const NUMERIC_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$|^(0?[1-9]|1[0-2])\.(19|20)\d\d$/;

function namesDate(name: string): boolean {
  return /^(date|datum|data$|week(end|start|begin|commenc|of)|fecha|日期|تاريخ)|date$/.test(foldName(name));
}

export function namesTime(name: string): boolean {
  return namesDate(name) || /^(t|time|(day|week|month|year|hour)s?)(\W|$)/.test(foldName(name));
}

export function looksLikeTime(cell: string): boolean {
  return startsAsNumber(cell) || spellDate(cell) !== undefined;
}

/** Calendar months since the year 0, if the dates all fall on one day of their months, or all on the last. */
function wholeMonths(days: Float64Array): Float64Array | undefined {
  const dateOf = (day: number): Date => new Date(day * DAY_MILLISECONDS);
  const aligned = [0, 1].some((shift) => {
    const first = dateOf(days[0] + shift).getUTCDate();
    return days.every((day) => Number.isInteger(day) && dateOf(day + shift).getUTCDate() === first);
  });
  return aligned ? days.map((day) => 12 * dateOf(day).getUTCFullYear() + dateOf(day).getUTCMonth()) : undefined;
}

function sinceFirst(days: Float64Array, unit: TimeUnit): Float64Array {
  const months = unit === "month" || unit === "year" ? wholeMonths(days) : undefined;
  const size = months ? TIME_UNITS[unit] / TIME_UNITS.month : TIME_UNITS[unit];
  const [first] = rangeOf(months ?? days);
  return (months ?? days).map((value) => (value - first) / size);
}

/** Days since 1970 if the numbers are a spreadsheet's dates. */
function serialDays(
  column: Column,
  numbers: Float64Array,
  forced: boolean,
  warnings: string[],
): Float64Array | undefined {
  const named = namesDate(column.name) || /^(week|month)/.test(foldName(column.name));
  const likely = named && numbers.every((value) => value > LEAST_SERIAL && value < MOST_SERIAL);
  if (!forced && !likely) return undefined;
  const wrong = numbers.findIndex((value) => value < 1 || value > 1e6);
  if (wrong >= 0) throw cellError(column, wrong, "is not a spreadsheet's day number. Leave --date-format out.");
  const days = numbers.map((value) => value - SERIAL_1970);
  if (!forced)
    warnings.push(`${show(column.name)} is read as a spreadsheet's dates: ${numbers[0]} is ${isoDate(days[0])}.`);
  return days;
}

/** Numbers that would pass for times, although they spell dates. */
function refuseCodedDates(column: Column): void {
  const { cells, name } = column;
  if (namesDate(name) && cells.every((cell) => /^[0-3]?\d\.[01]\d\.?$/.test(cell))) {
    throw cellError(column, 0, "seems to be a date without its year. Write it as in 2020-02-25.");
  }
  if (cells.every((cell) => /^(19|20)\d\d[0-5]\d$/.test(cell))) {
    throw cellError(column, 0, "seems to be a year with a week or a month. Write it as 2020-W05 or 2020-05.");
  }
}

/** Times as they are or, for dates, counted from the first. */
export function readTimes(
  column: Column,
  { timeUnit, dateFormat }: TimeOptions,
  context: NumberContext,
): { t: Float64Array; dates?: string[] } {
  const { cells, name } = column;
  const gap = cells.findIndex(isGap);
  if (gap >= 0) throw cellError(column, gap, "is no time, but the row has values. Fill it in, or remove the row.");
  const dated = (days: Float64Array) => ({ t: sinceFirst(days, timeUnit ?? "day"), dates: Array.from(days, isoDate) });
  const mostly = (test: (cell: string) => boolean): boolean => 2 * cells.filter(test).length > cells.length;
  if (!mostly(isNumeric) || cells.every((cell) => NUMERIC_DATE.test(cell))) {
    if (!mostly(isNumeric) && !cells.some(spellDate)) {
      throw cellError(column, 0, "is neither a number nor a date with a year. Name the time column with --time.");
    }
    return dated(readDates(column, dateFormat === "serial" ? undefined : dateFormat));
  }
  refuseCodedDates(column);
  const t = readNumbers(column, context);
  const days = serialDays(column, t, dateFormat === "serial", context.warnings);
  if (days) return dated(days);
  if (timeUnit || dateFormat) {
    const flag = timeUnit ? "--time-unit" : "--date-format";
    context.warnings.push(
      `${flag} is for dates. ${show(name)} holds numbers, which are taken as the model's own time.`,
    );
  }
  return { t };
}
