// Columns that are fitted as new cases, but look like something else.
import { foldName } from "../../data/cells.js";
import { dot, median, sum } from "../../numerics/statistics.js";
import { say, warning } from "../../support/diagnostics.js";
import { DataError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import { option, withEntries } from "../options.js";
import { type Context, GAP_READINGS, type Observation, rowsOf } from "./periods.js";

/** A column that hardly falls is taken for a running total from so many values on, or from three if so named. */
const LONG_RISE = 6;
/** The share of a running total's steps that may be corrections downwards. */
const CORRECTIONS = 0.05;
/** Where the rows around it have at least this, a count of 0 is hardly chance. */
const PLENTY = 20;
/** A late report or two, with less than this share of all cases, is noise like any other. */
const BATCHED_SHARE = 0.03;
const TOTAL_NAME = /total|cum|kumul|gesamt|confirmed|累计/;
const NEW_NAME = /new|daily|weekly|monthly|inciden|neu|nuev|nouv|nuov|novo|新增/;
const ROLLING_NAME = /roll|moving|smooth|(^|\D)(7|14|28)(d|tage)|seven|(last|past|ma|avg|sum)(7|14|28)/;

const AS_THEY_STAND = say`If each value is the new cases of its own row, give ${option("newCases")}.`;

export function looksLikeTotal(values: ArrayLike<number>): boolean {
  let [rises, falls] = [0, 0];
  for (let k = 1; k < values.length; k++) {
    rises += Number(values[k] > values[k - 1]);
    falls += Number(values[k] < values[k - 1]);
  }
  return rises > 1 && falls <= CORRECTIONS * rises;
}

/** Points out a running total that is fitted as a level. */
export function noteRunningTotal(values: readonly Observation[], { column, warnings }: Context): void {
  if (!TOTAL_NAME.test(foldName(column)) || !looksLikeTotal(values.map(({ value }) => value))) return;
  const entry = withEntries("observe", { "increase(C)": `increase(${column})` });
  const fact = `${show(column)} keeps rising, as a running total does, whose differences give more precise estimates`;
  warnings.push(warning("running-total", say`${fact}: ${entry}, where C counts the cases.`));
}

export function refuseRunningTotal(quantity: string, values: readonly Observation[], { column }: Context): void {
  const name = foldName(column);
  const suspect =
    /cum|kumul|累计/.test(name) || (!NEW_NAME.test(name) && (TOTAL_NAME.test(name) || values.length >= LONG_RISE));
  if (!suspect || !looksLikeTotal(values.map(({ value }) => value))) return;
  const fix = say`If it is one, fit its differences: ${withEntries("observe", { [quantity]: `increase(${column})` })}.`;
  throw new DataError(say`${show(column)} keeps rising, as a running total does. ${fix} ${AS_THEY_STAND}`);
}

/**
 * An error enters a rolling sum once and leaves it a window later, so the sum's second differences have the correlation
 * −1/2 at that lag. Those of independent counts have none, give or take √(2/n).
 */
function hasWindow(values: readonly Observation[], lag: number): boolean {
  const roots = Float64Array.from(values, ({ value }) => Math.sqrt(Math.abs(value)));
  const bends = roots.subarray(2).map((root, k) => root - 2 * roots[k + 1] + roots[k]);
  const correlation = dot(bends.subarray(lag), bends) / dot(bends, bends);
  // The neighbouring differences of independent counts have the correlation −2/3, and those of such a sum −1/2.
  const adjacent = dot(bends.subarray(1), bends) / dot(bends, bends);
  // Under Poisson noise those of counts have the mean square 3/2. Smoother counts need less further evidence.
  const totals = values.map(({ value }) => value);
  const scale = [1, lag].find((factor) =>
    totals.every((value) => Math.abs(factor * value - Math.round(factor * value)) < 0.04),
  );
  const isSmooth =
    scale !== undefined && median(totals) * scale >= PLENTY && (scale * dot(bends, bends)) / bends.length < 0.9;
  const evidence = (isSmooth ? 2 : 3.5) * Math.sqrt(2 / bends.length);
  return adjacent < 0 && adjacent > -0.62 && correlation < -Math.max(0.3, evidence);
}

export function refuseRollingSum(values: readonly Observation[], { column, timeline }: Context): void {
  const { times, calendar } = timeline;
  const days = median(times.subarray(1).map((time, k) => time - times[k])) * (calendar?.unit ?? 1);
  const name = foldName(column);
  const named = days < 2 && ROLLING_NAME.test(name) ? Number(/14|28/.exec(name)?.[0] ?? 7) : undefined;
  const window = named ?? [7, 14].find((lag) => days < 2 && hasWindow(values, lag));
  if (window === undefined) return;
  const fix = say`If each value is the sum of ${window} rows, give ${option("rolling", window)}; for their mean, also divide the quantity by ${window}.`;
  throw new DataError(say`${show(column)} seems to be a rolling sum or mean. ${fix} ${AS_THEY_STAND}`);
}

/** Whether the value at `index` is about as large as it would be with the cases of `skipped` more rows before it. */
function isBatch(values: readonly Observation[], index: number, skipped: number): boolean {
  const around = [values[index - 1], values[index + 1]].map((one) => one?.value);
  return Math.min(...around) >= PLENTY && values[index].value >= (skipped / 2 + 1.2) * Math.max(...around);
}

/** Refuses new cases that seem to have been saved up over rows that are empty. */
export function refuseValuesAfterGaps(values: readonly Observation[], { column }: Context): void {
  const skipped = values.map(({ slot }, k) => slot - (values[k - 1]?.slot ?? 0) - 1);
  const afterGaps = values.filter((_, k) => skipped[k] > 0);
  const isHabit = afterGaps.length >= Math.max(3, values.length / 10);
  if (!isHabit && !skipped.some((count, k) => count > 0 && isBatch(values, k, count))) return;
  throw new DataError(say`${rowsOf(afterGaps)}: ${show(column)} follows empty rows. ${GAP_READINGS}`);
}

/** Refuses zeros that seem to be days without a report: on fixed days of the week, or just before a large value. */
export function refuseBatches(values: readonly Observation[], { column }: Context): void {
  const byWeekday = Array.from({ length: 7 }, (_, day) => values.filter(({ slot }) => slot % 7 === day));
  const totals = byWeekday.map((day) => day.reduce((sum, { value }) => sum + Math.abs(value), 0));
  const isWeekly = byWeekday.every(({ length }) => length >= 3) && totals.includes(0) && Math.max(...totals) >= 30;
  const reports = values.filter(({ value }) => value !== 0);
  const zeros = reports.map(({ slot }, k) => slot - (reports[k - 1]?.slot ?? slot) - 1);
  const empty = new Set(values.filter(({ value }) => value === 0).map(({ slot }) => slot));
  const afterZeros = reports.filter(({ slot }) => empty.has(slot - 1));
  const batches = reports.filter(({ slot }, k) => empty.has(slot - 1) && isBatch(reports, k, zeros[k]));
  const isRule =
    afterZeros.length >= Math.max(3, 0.9 * (reports.length - 1)) && median(reports.map(({ value }) => value)) >= PLENTY;
  const batched = sum(batches.map(({ value }) => value));
  if (!isWeekly && !isRule && batched <= BATCHED_SHARE * sum(totals)) return;
  const fact = `${show(column)} is 0 ${isWeekly ? "on the same days of each week" : "just before large values"}, so reports seem to come in batches.`;
  const fix = say`If so, add them up with ${option("sumBy", "week")}, or let each cover the zeros before it with ${option("missing", 0)} ${option("spanGaps")}.`;
  throw new DataError(say`${fact} ${fix} ${AS_THEY_STAND}`);
}
