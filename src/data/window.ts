import { type Diagnostic, say, warning } from "../support/diagnostics.js";
import { DataError, OptionError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { nameRows } from "../support/wording.js";
import { detached, NoRows, plainCell } from "./cells.js";
import { DAY_MILLISECONDS, spellDate } from "./date-spelling.js";
import { isoDate, rangeOf, readDates } from "./dates.js";
import type { ReadOptions } from "./options.js";
import { option } from "./options.js";
import { fieldOrder, type Times } from "./time.js";
import { isMarkedWeek, periodEnd, periodStart, splitCode } from "./weeks.js";

/** The earliest and the latest that a cell may mean, however the rest of its column is spelled. */
interface Reach {
  readonly dated: boolean;
  readonly least: number;
  readonly most: number;
}

const BOUNDS = ["from", "to", "startDate"] as const;
/** The first row of so many distinct times is kept to the end, as it may show how all are spelled. */
const WITNESSES = 20_000;
const dayOf = (year: number, month: number, day: number): number => Date.UTC(year, month - 1, day) / DAY_MILLISECONDS;

function reachOf(cell: string): Reach | undefined {
  const code = splitCode(cell);
  if (code) return { dated: true, least: dayOf(code.year, 1, -7), most: dayOf(code.year, 13, 7) };
  // Not 1.234 or 02.2020, whose meaning depends on the other cells.
  if (/^-?\d{1,7}(\.(\d\d?|\d{5,}))?$/.test(cell)) return { dated: false, least: Number(cell), most: Number(cell) };
  const readings = Object.values(spellDate(cell)?.readings ?? {}).filter(([, month]) => month <= 12);
  if (readings.length === 0 || readings.some(([year]) => year < 100)) return undefined;
  const days = readings.map((fields) => dayOf(...fields));
  return { dated: true, least: Math.min(...days) - 1, most: Math.max(...days) + 2 };
}

/** Set among the options of a reader that needs the rows before `startDate` too. Their times are negative. */
export const EARLY_ROWS = Symbol("early rows");

/** The stretch of time whose rows are kept. */
export class Window {
  private readonly ends: readonly (Reach | undefined)[];
  private readonly verdicts = new Map<string, boolean>();

  constructor(private readonly options: ReadOptions) {
    this.ends = [options.from, options.to].map((end) => (end === undefined ? end : reachOf(plainCell(String(end)))));
  }

  get needsDates(): boolean {
    return this.options.startDate !== undefined || this.ends.some((end) => end?.dated);
  }

  /** Whether a row can be dropped as it is read, by its time alone. */
  excludes(cell: string): boolean {
    const [from, to] = this.ends;
    if (!from && !to) return false;
    const known = this.verdicts.get(cell);
    if (known !== undefined) return known;
    const reach = reachOf(cell);
    const outside =
      !!reach &&
      ((from?.dated === reach.dated && reach.most < from.least) ||
        (to?.dated === reach.dated && reach.least > to.most));
    if (this.verdicts.size >= WITNESSES) return outside;
    this.verdicts.set(detached(cell), outside);
    return false;
  }

  /** The first and the last moment of an option, on the scale of `times`. */
  private read(key: (typeof BOUNDS)[number], times: Times): [first: number, last: number] | undefined {
    if (this.options[key] === undefined) return undefined;
    const text = plainCell(String(this.options[key]));
    if (!times.dated) {
      if (key !== "startDate" && text !== "" && Number.isFinite(Number(text))) return [Number(text), Number(text)];
      throw new DataError(
        say`${option(key)} ${text}: the time column holds numbers, not dates. Name one with dates by ${option("time")}.`,
      );
    }
    const code = splitCode(text);
    const system = times.period === "month" ? undefined : times.period;
    const period = system ?? (code && isMarkedWeek(code) ? "iso-week" : "month");
    let first = code ? periodStart(period, code) : NaN;
    try {
      if (!code) [first] = readDates({ name: key, cells: [text], rows: [0] }, fieldOrder(this.options.dateFormat));
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
    }
    if (Number.isNaN(first))
      throw new OptionError(say`${option(key)}: expected a date such as 2020-02-25, got ${show(text)}.`);
    const days = code ? periodEnd(period, first) - first : Number(Number.isInteger(first));
    return [first, first + Math.max(0, days - 1e-6)];
  }

  /** The indices of the times that are kept, and the day of the span's start if one was given. */
  pick(times: Times, rows: readonly number[], warnings: Diagnostic[]): { kept: number[]; start: number | undefined } {
    const { values, dated } = times;
    const [from = -Infinity] = this.read("from", times) ?? [];
    const [, to = Infinity] = this.read("to", times) ?? [];
    const [start] = this.read("startDate", times) ?? [];
    const inside = Array.from(values.keys()).filter((k) => values[k] >= from && values[k] <= to);
    const kept = start === undefined || EARLY_ROWS in this.options ? inside : inside.filter((k) => values[k] >= start);
    if (kept.length === 0) {
      const range = rangeOf(values).map((value) => (dated ? isoDate(value) : value));
      const given = BOUNDS.filter((key) => this.options[key] !== undefined);
      const named = given.map((key, k) => [k > 0 ? " and " : "", option(key)]);
      throw new NoRows(say`${named}: no row is left. The rows run from ${range.join(" to ")}.`);
    }
    if (kept.length < inside.length) {
      const early = inside.filter((k) => values[k] < (start as number)).map((k) => rows[k]);
      warnings.push(warning("early-rows", say`${nameRows(early)}: left out as earlier than ${option("startDate")}.`));
    }
    return { kept, start };
  }
}
