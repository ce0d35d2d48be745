import { insideIncrease } from "../../data/cells.js";
import { CENSORINGS } from "../../data/values.js";
import { concatenate } from "../../numerics/arrays.js";
import type { Domain } from "../../problem/space/space.js";
import { type Diagnostic, say, warning } from "../../support/diagnostics.js";
import { DataError, OptionError } from "../../support/errors.js";
import { checkFinite, checkPositive, show, unknownName } from "../../support/guards.js";
import { Periods } from "../optimise/periods.js";
import type { Readings } from "../optimise/predictor.js";
import { option, withEntries } from "../options.js";
import type { Data, FitOptions } from "../types.js";
import {
  noteRunningTotal,
  refuseBatches,
  refuseRollingSum,
  refuseRunningTotal,
  refuseValuesAfterGaps,
} from "./data-hints.js";
import { LIKELIHOODS, type Sample } from "./likelihood.js";
import type { Observed } from "./observed.js";
import {
  type Context,
  checkDistinct,
  differences,
  mergeBackwards,
  type Observation,
  refuseMissingPeriods,
  rollingSums,
  rowsOf,
  spanGaps,
  sumByWeek,
  withBeginnings,
} from "./periods.js";
import { withPositions } from "./positions.js";
import { checkLength, type Timeline } from "./timeline.js";

/** The values of one column that are fitted, in order of time. */
export interface ObservedSeries extends Observed, Readings {
  readonly weight: number;
  /** For each value: its index in the data, and its row in the file. */
  readonly indices: Int32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  readonly censored?: Sample["censored"];
}

/** The one of `known` that is `name`, in any letter case. */
function findName(name: string, known: readonly string[]): string | undefined {
  const alike = known.filter((other) => other.toLowerCase() === name.toLowerCase());
  return known.includes(name) ? name : alike.length === 1 ? alike[0] : undefined;
}

/** A column's cells, and whether they are a running total, of which `increase(…)` asks for the differences. */
export function readColumn(
  data: Data,
  column: string,
): { cells: Float64Array; censored: Sample["censored"]; isTotal: boolean } {
  const known = Object.keys(data.columns);
  const total = findName(column, known) === undefined ? insideIncrease(column) : undefined;
  const key = findName(total ?? column, known);
  if (key === undefined) throw new DataError(unknownName("column", total ?? column, known));
  checkLength(`column ${show(key)}`, data.columns[key], data.t.length);
  const cells = new Float64Array(data.t.length).map((_, k) => {
    const value = data.columns[key][k];
    if (value === null || Number.isNaN(value)) return NaN;
    return Number.isFinite(value) ? value : checkFinite(`${key}[${k}]`, value, DataError);
  });
  const censored = data.censored?.[key];
  if (censored && !(Array.isArray(censored) && censored.every((sign) => !sign || CENSORINGS.includes(sign)))) {
    throw new DataError(`data.censored.${key}: expected an array of "<", "<=", ">", ">=" or null.`);
  }
  return { cells, censored, isTotal: total !== undefined };
}

/** The values that a likelihood can give. */
function supported(all: readonly Observation[], options: FitOptions, context: Context): readonly Observation[] {
  const { column, timeline, warnings } = context;
  const { likelihood = "normal", corrections } = options;
  const { support } = LIKELIHOODS[likelihood];
  if (support === "real") return all;
  const possible = (value: number): boolean => value > 0 || (value === 0 && support === "counts");
  const values = corrections === "merge" ? mergeBackwards(all, possible) : all;
  const impossible = values.filter(
    ({ value, censored }) => !possible(value) || (value === 0 && (censored === "<" || censored === ">=")),
  );
  // A 0 at the span's start, as before a first dose, tells nothing of the rates.
  const telling = impossible.filter(({ value, slot }) => value !== 0 || timeline.times[slot] > timeline.start);
  if (telling.length > 0 && !corrections) {
    const isNegative = telling.some(({ value }) => value < 0);
    const fact = `${rowsOf(telling)}: ${show(column)} is ${isNegative ? "negative" : "0"}, which ${likelihood} noise cannot give.`;
    const merge = say`${isNegative ? "If it corrects the rows before it, set it off against" : "Add it to"} ${isNegative ? "them" : "the rows before it"} with ${option("corrections", "merge")}`;
    const zeros = say` For counts, use ${option("likelihood", "negbin")}. Write a value below a limit as <2.`;
    throw new DataError(
      say`${fact} ${merge}. If it is a mistake, leave it out with ${option("corrections", "drop")}.${isNegative ? "" : zeros}`,
    );
  }
  if (impossible.length > 0) {
    warnings.push(
      warning(
        "impossible-left-out",
        `${rowsOf(impossible)}: ${show(column)} is left out, as ${likelihood} noise cannot give it.`,
      ),
    );
  }
  const broken = values.filter(
    ({ value, censored }) => support === "counts" && value > 0 && !censored && !Number.isInteger(value),
  );
  if (broken.length > 0) {
    warnings.push(
      warning(
        "not-a-count",
        `${rowsOf(broken)}: ${show(column)} is not a whole number. This noise holds for raw counts only.`,
      ),
    );
  }
  const dropped = new Set(impossible);
  return values.filter((one) => !dropped.has(one));
}

function readWeights(observed: readonly Observed[], weights: FitOptions["weights"] = {}): number[] {
  const columns = observed.map(({ column }) => column);
  const result = observed.map(() => 1);
  for (const [key, weight] of Object.entries(weights)) {
    const name = findName(key, columns) ?? findName(`increase(${key})`, columns);
    const places = observed.flatMap(({ column, quantity }, k) =>
      (name ? column === name : quantity === key) ? k : [],
    );
    if (places.length === 0) {
      throw new OptionError(say`${option("weights")}: ${unknownName("observed column", key, columns)}`);
    }
    for (const k of places) result[k] = checkPositive(`the weight of ${key}`, weight);
  }
  return result;
}

/** A column of new cases, once it is clear which rows each value covers. */
function newCases(
  given: readonly Observation[],
  quantity: string,
  options: FitOptions,
  context: Context,
): readonly Observation[] {
  const { gaps, rolling, sumBy } = options;
  let values = given;
  if (!options.newCases && !rolling) {
    refuseRunningTotal(quantity, values, context);
    refuseRollingSum(values, context);
  }
  if (options.spanGaps) values = spanGaps(values);
  else if (!gaps) {
    refuseMissingPeriods(values, context);
    if (!sumBy && !rolling) refuseValuesAfterGaps(values, context);
  }
  return withBeginnings(rolling ? rollingSums(values, rolling, context) : values, context);
}

/** The values of a column, each with the rows that it covers. */
function observationsOf(data: Data, target: Observed, options: FitOptions, context: Context): readonly Observation[] {
  const { quantity, column, increase } = target;
  const { timeline, warnings } = context;
  const { cells, censored, isTotal } = readColumn(data, column);
  const { entries } = timeline;
  const all = Array.from(entries.index, (index, k): Observation => {
    const slot = entries.slot[k];
    // An empty first row is how an increase is told where to begin.
    const isZero = increase && !isTotal && options.gaps === "zero" && slot > 0 && Number.isNaN(cells[index]);
    return {
      index,
      row: entries.row[k],
      slot,
      first: slot,
      value: isZero ? 0 : cells[index],
      censored: censored?.[index],
    };
  });
  let values: readonly Observation[] = all.filter(({ value }) => !Number.isNaN(value));
  if (isTotal) values = differences(values, context);
  else {
    if (increase && !data.replicates) {
      checkDistinct(values, show(quantity), say` If each is a count of the whole, give ${option("replicates")}.`);
    }
    if (increase) values = newCases(values, quantity, options, context);
    else noteRunningTotal(values, context);
    const covered = !increase ? -1 : options.spanGaps ? (values.at(-1)?.slot ?? 0) : 0;
    const missed = all.filter(({ slot, value }) => Number.isNaN(value) && slot > covered);
    if (missed.length > 0 && !options.gaps) {
      const wording = `${rowsOf(missed)}: ${show(column)} has no value, and is fitted without.`;
      warnings.push(warning("missing-values", wording));
    }
  }
  if (options.sumBy) values = sumByWeek(values, increase, context);
  else if (increase && !options.newCases && options.gaps !== "zero") refuseBatches(values, context);
  return supported(values, options, context);
}

export function collectSeries(
  data: Data,
  timeline: Timeline,
  observed: readonly Observed[],
  options: FitOptions,
  warnings: Diagnostic[],
  domain?: Domain,
): ObservedSeries[] {
  const weights = readWeights(observed, options.weights);
  const { times, start } = timeline;
  const given = (["spanGaps", "gaps", "rolling"] as const).filter((name) => options[name]);
  if (options.spanGaps && given.length > 1)
    throw new OptionError(say`give ${option(given[0])} or ${option(given[1])}, not both.`);
  if (given.length > 0 && !observed.some(({ increase }) => increase)) {
    const example = withEntries("observe", { "increase(C)": "cases" });
    throw new OptionError(say`${option(given[0])} is for new cases, as in ${example}.`);
  }
  return observed.map((target, k) => {
    const entries = observationsOf(data, target, options, { column: target.column, timeline, warnings });
    if (entries.length === 0) throw new DataError(`the column ${show(target.column)} has no value to fit.`);
    const periods = new Periods(entries.length, (j) => {
      const { first, slot } = entries[j];
      if (target.increase) return [times[first - 1] ?? start, times[slot]];
      return first === slot ? [times[slot]] : Array.from(times.subarray(first, slot + 1));
    });
    const series: ObservedSeries = {
      ...target,
      weight: weights[k],
      indices: new Int32Array(entries.length).map((_, j) => entries[j].index),
      rows: new Int32Array(entries.length).map((_, j) => entries[j].row),
      periods,
      ...(options.atEvents === "before" && { before: { start } }),
      ...(entries.some(({ censored }) => censored) && { censored: entries.map(({ censored }) => censored ?? null) }),
      values: new Float64Array(entries.length).map((_, j) => entries[j].value),
    };
    const isField = domain?.fields.includes(target.name);
    return domain && isField ? withPositions(series, domain, (column) => readColumn(data, column).cells) : series;
  });
}

export function joinSeries(series: readonly ObservedSeries[]): Sample {
  const signsOf = ({ censored, values }: ObservedSeries) => censored ?? Array.from(values, () => null);
  return {
    ...(series.some(({ censored }) => censored) && { censored: series.flatMap(signsOf) }),
    observed: concatenate(series.map(({ values }) => values)),
    weights: concatenate(series.map(({ values, weight }) => values.map(() => weight))),
  };
}
