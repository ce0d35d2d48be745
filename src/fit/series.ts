import { brief, nameRows } from "../data/wording.js";
import { DataError, OptionError } from "../errors.js";
import { checkFinite, checkObject, checkPositive, show, unknownName } from "../guards.js";
import { median } from "../numerics/statistics.js";
import type { Sample } from "./likelihood.js";
import type { Observed } from "./observed.js";
import { checkLength, type Timeline } from "./timeline.js";
import type { Data, FitOptions } from "./types.js";

/** The values of one column that are fitted, in order of time. */
export interface Series extends Observed {
  readonly weight: number;
  readonly entries: Timeline["entries"];
  readonly values: Float64Array;
}

/** The spacing of monthly rows varies by a tenth. Beyond this factor, a row seems to be missing. */
const UNEVEN = 1.25;

/** The one of `known` that is `name`, in any letter case. */
function findName(name: string, known: readonly string[]): string | undefined {
  const alike = known.filter((other) => other.toLowerCase() === name.toLowerCase());
  return known.includes(name) ? name : alike.length === 1 ? alike[0] : undefined;
}

function readColumn(data: Data, column: string): Float64Array {
  const known = Object.keys(data.columns);
  const key = findName(column, known);
  if (key === undefined) throw new DataError(unknownName("column", column, known));
  checkLength(`column ${show(key)}`, data.columns[key], data.t.length);
  return Float64Array.from(data.columns[key], (value, k) => {
    if (value === null || Number.isNaN(value)) return NaN;
    return Number.isFinite(value) ? value : checkFinite(`${key}[${k}]`, value, DataError);
  });
}

/** The entries whose increase is known to begin at the time before, or at the span's start. */
function withIntervals(entries: Timeline["entries"], timeline: Timeline, column: string, warnings: string[]) {
  const { times, start } = timeline;
  const gaps = times.subarray(1).map((time, k) => time - times[k]);
  const usual = median(gaps);
  const long = entries.filter(({ slot }) => gaps[slot - 1] > UNEVEN * usual).map(({ row }) => row);
  if (long.length > 0) {
    warnings.push(
      `${nameRows(long)}: ${show(column)} is taken as the increase since the row before, which is further back than ` +
        `the usual ${brief(usual)}. If a period is missing, add a row with its time and no value.`,
    );
  }
  const lead = times[0] - start;
  const fromStart = lead > 0 && (gaps.length === 0 || gaps.some((gap) => lead <= UNEVEN * gap));
  if (fromStart || entries[0]?.slot !== 0) return entries;
  warnings.push(
    `row ${entries[0].row}: ${show(column)} is left out, as no earlier row says where its increase begins. ` +
      "To use it, add a row with that time and no value.",
  );
  return entries.filter(({ slot }) => slot > 0);
}

function checkCounts({ column, values, entries }: Series, warnings: string[]): void {
  const negative = values.findIndex((value) => value < 0);
  if (negative >= 0) {
    const cause = `row ${entries[negative].row}: ${show(column)} is ${values[negative]}, but a count cannot be negative.`;
    throw new DataError(`${cause} Correct it, leave the cell empty, or use --likelihood normal.`);
  }
  const broken = entries.filter((_, k) => !Number.isInteger(values[k])).map(({ row }) => row);
  if (broken.length === 0) return;
  warnings.push(`${nameRows(broken)}: ${show(column)} is not a whole number. Poisson errors hold for raw counts only.`);
}

function readWeights(observed: readonly Observed[], weights: FitOptions["weights"] = {}): number[] {
  checkObject("weights", weights);
  const columns = observed.map(({ column }) => column);
  const result = observed.map(() => 1);
  for (const [key, weight] of Object.entries(weights)) {
    const name = findName(key, columns);
    const places = observed.flatMap(({ column, quantity }, k) =>
      (name ? column === name : quantity === key) ? k : [],
    );
    if (places.length === 0) throw new OptionError(`weights: ${unknownName("observed column", key, columns)}`);
    for (const k of places) result[k] = checkPositive(`the weight of ${key}`, weight);
  }
  return result;
}

export function collectSeries(
  data: Data,
  timeline: Timeline,
  observed: readonly Observed[],
  options: FitOptions,
  warnings: string[],
): Series[] {
  const weights = readWeights(observed, options.weights);
  return observed.map((target, k) => {
    const { column, increase } = target;
    const cells = readColumn(data, column);
    const gaps = timeline.entries.filter(({ index }) => Number.isNaN(cells[index]));
    const present = timeline.entries.filter(({ index }) => !Number.isNaN(cells[index]));
    const entries = increase ? withIntervals(present, timeline, column, warnings) : present;
    if (entries.length === 0) throw new DataError(`the column ${show(column)} has no value to fit.`);
    // An empty first row is how an increase is told where to begin.
    const missed = gaps.filter(({ slot }) => !increase || slot > 0).map(({ row }) => row);
    if (missed.length > 0) warnings.push(`${nameRows(missed)}: ${show(column)} has no value, and is fitted without.`);
    const values = Float64Array.from(entries, ({ index }) => cells[index]);
    const series = { ...target, weight: weights[k], entries, values };
    if (options.likelihood === "poisson") checkCounts(series, warnings);
    return series;
  });
}

export function joinSeries(series: readonly Series[]): Sample {
  return {
    observed: Float64Array.from(series.flatMap(({ values }) => Array.from(values))),
    weights: Float64Array.from(series.flatMap(({ entries, weight }) => entries.map(() => weight))),
  };
}
