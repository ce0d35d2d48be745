import { type Diagnostic, say, warning } from "../support/diagnostics.js";
import { DataError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { type Column, foldName, startsAsNumber, wholeNumber } from "./cells.js";
import { type FieldOrder, spellDate } from "./date-spelling.js";
import { isText, type Layout } from "./layout.js";
import { isNumeric, type NumberContext } from "./numbers.js";
import { FIELD_ORDERS, option, TIME_UNITS } from "./options.js";
import { looksLikeTime, mentionsTime, namesTime, readTimes, type TimeOptions, type Times } from "./time.js";
import { namesMonth, namesWeek, splitCode } from "./weeks.js";

/** The columns that hold the time, and one that may show this choice to be wrong. */
export interface TimeColumns {
  /** One column, or a year's with a week's, a month's, or a month's and a day's. */
  readonly indices: readonly number[];
  readonly rival?: number;
}

const namesYear = (name: string): boolean => /year$|^(yr|jahr|ano|annee|anno|jaar|年)$/.test(foldName(name));

const namesRowNumber = (name: string): boolean =>
  /^(|i|n|nr|no|num|number|id|idx|index|obs|row|record|sample|serial|sno|slno|unnamed:0|\.{3}1|序号|ردي?ف)(id|no|nr|num|number)?\.?$/.test(
    foldName(name),
  );

/** What the first rows show of the columns that are not observed. */
class Candidates {
  private readonly rows: Layout["body"];
  /** Those that hold dates. */
  readonly dated: number[];
  /** A year's column with those that divide it. */
  readonly parts: number[] | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly observed: readonly number[],
  ) {
    const valued = layout.body.filter((cells) => observed.some((k) => startsAsNumber(cells[k] ?? "")));
    this.rows = valued.length > 0 ? valued : layout.body;
    const isDate = (cell: string): boolean => !!splitCode(cell) || (!isNumeric(cell) && !!spellDate(cell));
    this.dated = this.where((_, k) => this.mostly(k, isDate));
    const counting = (named: (name: string) => boolean, pattern: RegExp): number | undefined =>
      this.where((name, k) => named(name) && this.mostly(k, (cell) => pattern.test(wholeNumber(cell))))[0];
    const year = counting(namesYear, /^\d{4}$/);
    const [week, month, day] = [namesWeek, namesMonth, (name: string) => foldName(name) === "day"].map((named) =>
      counting(named, /^W?\d\d?$/i),
    );
    const within = month !== undefined && day !== undefined ? [month, day] : [week ?? month];
    this.parts = year === undefined || within[0] === undefined ? undefined : ([year, ...within] as number[]);
  }

  where(test: (name: string, index: number) => boolean): number[] {
    return this.layout.names.flatMap((name, k) => (!this.observed.includes(k) && test(name, k) ? k : []));
  }

  mostly(index: number, test: (cell: string) => boolean): boolean {
    return 2 * this.rows.filter((cells) => test(cells[index] ?? "")).length > this.rows.length;
  }

  repeats(index: number): boolean {
    return new Set(this.rows.map((cells) => cells[index])).size < this.rows.length;
  }

  isConstant(index: number): boolean {
    return this.rows.length > 2 && this.mostly(index, (cell) => cell === this.rows[0][index]);
  }

  /** Whether it holds numbers that rise from row to row. */
  rises(index: number): boolean {
    const numbers = this.rows.map((cells) => Number(cells[index]?.replace(",", ".") || NaN));
    return numbers.length > 2 && numbers.every((number, k) => k === 0 || number > numbers[k - 1]);
  }

  /** Whether two columns give the same times: the same cells, or dates that stay equally far apart. */
  agree(a: number, b: number): boolean {
    if (!this.dated.includes(a) || !this.dated.includes(b)) return this.rows.every((cells) => cells[a] === cells[b]);
    const dayOf = (cell = "", order: FieldOrder): number => {
      const readings = spellDate(cell)?.readings;
      const [year, month, day] = readings?.[order] ?? readings?.ymd ?? [NaN, NaN, NaN];
      return Date.UTC(year, month - 1, day);
    };
    return FIELD_ORDERS.some(
      (order) => new Set(this.rows.map((cells) => dayOf(cells[a], order) - dayOf(cells[b], order))).size === 1,
    );
  }

  /** The first column that is not empty, but for the names of R's rows. */
  get first(): number {
    const { names, rowNames } = this.layout;
    return rowNames ? 1 : names.findIndex((name, k) => name !== "" || this.rows.some((cells) => cells[k]));
  }
}

function twoTimes({ names }: Layout, columns: readonly number[]): DataError {
  const ways = columns
    .slice(0, 4)
    .map((k, at) => say`${at > 0 ? " or " : ""}${show(names[k])} (give ${option("time", names[k])})`);
  return new DataError(say`the time may be in the column ${ways}.`);
}

/**
 * The first column, if it is named like the time or has no rival. If it cannot be the time: the only one named like it,
 * the one with dates, or a year's.
 */
function defaultIndex(layout: Layout, observed: readonly number[], seen: Candidates, warnings: Diagnostic[]): number {
  const { names, header } = layout;
  const { first, dated, parts } = seen;
  const isCode = dated.length > 0 && !dated.includes(first) && !namesTime(names[first]) && seen.isConstant(first);
  const isLabel = isCode || seen.mostly(first, isText) || observed.includes(first);
  if (!isLabel && (mentionsTime(names[first]) || dated.includes(first))) return first;
  const usable = (named: (name: string) => boolean): number[] =>
    seen.where((name, k) => k !== first && named(name) && seen.mostly(k, looksLikeTime));
  const named = [namesTime, mentionsTime].map(usable).find(({ length }) => length > 0) ?? [];
  const isRowNumber = namesRowNumber(names[first]);
  const unfit = isLabel || (named.length + dated.length > 0 && (isRowNumber || seen.repeats(first)));
  if (!unfit) {
    const rivals = isRowNumber ? seen.where((name, k) => name !== "" && k !== first && seen.rises(k)) : named;
    // Dates are compared with the numbers once both are read.
    const differing = rivals.filter((k) => !dated.includes(k) && !seen.isConstant(k) && !seen.agree(first, k));
    if (differing.length === 0) return first;
    throw twoTimes(layout, names[first] === "" ? differing : [...differing, first]);
  }
  const isSole = named.length === 1 && (dated.length === 0 || namesTime(names[named[0]]));
  const candidates =
    isSole && !dated.includes(named[0]) ? named : dated.length > 0 ? dated : parts ? [parts[0]] : named;
  const [chosen] = candidates;
  if (chosen === undefined) {
    const cause = observed.includes(first)
      ? "is observed, so it cannot be the time too"
      : "does not seem to be the time";
    throw new DataError(
      say`row ${header + 1}: the first column, ${show(names[first])}, ${cause}. Name one with ${option("time")}.`,
    );
  }
  const varying = candidates.filter((k) => !seen.isConstant(k));
  if (varying.some((k) => !seen.agree(varying[0], k))) throw twoTimes(layout, varying);
  const index = varying[0] ?? chosen;
  if (!isLabel || observed.includes(first)) {
    const passed = names[first] === "" ? "the first, which has no name" : show(names[first]);
    const taken = `the column ${show(names[index])} is taken as the time, not ${passed}`;
    warnings.push(warning("time-column", say`${taken}. ${option("time")} settles it.`));
  }
  return index;
}

/** The time columns: those `given`, or the likeliest. With `needsDates`, a column of dates comes before any other. */
export function chooseTime(
  layout: Layout,
  observed: readonly number[],
  {
    given,
    needsDates,
    coordinates = [],
  }: { given: readonly number[] | undefined; needsDates: boolean; coordinates?: readonly number[] },
  warnings: Diagnostic[],
): TimeColumns {
  if (layout.across) return { indices: [layout.names.length - 2] };
  if (given && given.length > 1) return { indices: given };
  const seen = new Candidates(layout, observed);
  const { dated, parts } = seen;
  const wantedDates = needsDates && !seen.mostly(seen.first, isText) ? (dated[0] ?? parts?.[0]) : undefined;
  const index =
    given?.[0] ?? wantedDates ?? defaultIndex(layout, observed, seen, coordinates.includes(seen.first) ? [] : warnings);
  if (index === parts?.[0] && (seen.repeats(index) || index !== seen.first) && !given) return { indices: parts };
  if (index === parts?.[1]) return { indices: [index], rival: !given && dated.length > 0 ? dated[0] : parts[0] };
  const settled = given !== undefined || dated.includes(index);
  return { indices: [index], rival: settled ? undefined : dated[0] };
}

/** Stops where the numbers of the time column tell another story than a `rival` column of years or dates. */
export function checkRival(
  { name }: Column,
  { values, dated }: Times,
  rival: Column,
  options: TimeOptions,
  context: NumberContext,
): void {
  if (dated) return;
  let other: Times;
  try {
    other = readTimes(rival, options, { ...context, warnings: [] });
  } catch (error) {
    if (error instanceof DataError) return;
    throw error;
  }
  const [own, theirs] = [values, other.values].map((times) => times.map((time) => time - times[0]));
  const taken = `the numbers in ${show(name)} may be the model's own time`;
  if (other.dated) {
    const unit = options.timeUnit ?? "day";
    const agree = own.every((time, k) => Math.abs(time - theirs[k] / TIME_UNITS[unit]) < 0.25);
    const fix = say`To go by those, give ${option("time", rival.name)}. To keep the numbers, give ${option("time", name)}.`;
    const doubt = `they do not count the ${unit}s of ${show(rival.name)}`;
    if (!agree) throw new DataError(say`${taken}, but ${doubt}. ${fix}`);
    return;
  }
  if (options.replicates) return;
  const order = Array.from(own.keys()).sort((a, b) => theirs[a] - theirs[b] || own[a] - own[b]);
  if (order.some((k, at) => at > 0 && theirs[k] > theirs[order[at - 1]] && own[k] <= own[order[at - 1]])) {
    const fix = say`To read the two as dates, give ${option("time", `${rival.name},${name}`)}.`;
    const doubt = `they start again with each ${show(rival.name)}, which mixes the years`;
    throw new DataError(
      say`${taken}, but ${doubt}. ${fix} To lay the years over one another, give ${option("replicates")}.`,
    );
  }
}
