// Rows that share a time are replicates, or the parts of a sum, or series of which one is meant.
import { indicesBy } from "../numerics/arrays.js";
import { sum } from "../numerics/statistics.js";
import { type Diagnostic, type OptionReference, say, warning } from "../support/diagnostics.js";
import { DataError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { joinNames, nameRows } from "../support/wording.js";
import { foldName, TOTAL } from "./cells.js";
import type { Label } from "./labels.js";
import { option, type ReadOptions } from "./options.js";

/** Indices of rows, for each distinct time. */
export type Groups = readonly (readonly number[])[];

/** The rows that are kept. All but the labels' names go by the row's index. */
export interface Pool {
  readonly rows: readonly number[];
  readonly labels: readonly Label[];
  /** Of each observed column. */
  readonly values: readonly Float64Array[];
}

const REPLICATE = /^(rep|replicate|replica|repeat|repetition|trial)(no|id|number)?$/;
/** A total may miss the sum of its parts by the first share through rounding, and by the second through a lost part. */
const [ROUNDING, NEAR] = [1e-3, 0.03];
/** A total that is never below its parts may hold this share of cases that no part was assigned. */
const UNASSIGNED = 0.2;

const picking = ({ name }: Label, value: string): OptionReference => ({
  ...option("where"),
  entries: { [name]: value },
});

/** Of some rows: those of each distinct time, in the order of their first. */
export function groupByTime(times: Float64Array, rows: readonly number[]): Groups {
  return Array.from(indicesBy(rows.map((k) => times[k])).values(), (places) => places.map((at) => rows[at]));
}

/** Refuses values of one time that a column tells apart. */
export function refuseMixing(all: Groups, { rows, labels, values }: Pool): void {
  for (const column of values) {
    const groups = all.map((group) => group.filter((k) => !Number.isNaN(column[k]))).filter(({ length }) => length > 1);
    if (groups.length === 0) continue;
    const series = labels.filter((label) => label.namesSeries(groups));
    const texts = labels.filter((label) => !label.numeric && groups.some((group) => label.countIn(group) > 1));
    const telling = (series.length > 0 ? series : texts)
      .filter(({ name }) => !REPLICATE.test(foldName(name)))
      .sort((a, b) => Number(a.numeric) - Number(b.numeric));
    if (telling.length === 0) continue;
    const [label] = telling;
    const [first, ...others] = groups.find((group) => label.countIn(group) > 1) as number[];
    const second = others.find((k) => label.codes[k] !== label.codes[first]) as number;
    const names = joinNames(telling.slice(0, 3).map(({ name }) => show(name)));
    const cause = `${nameRows([rows[first], rows[second]])} share a time, but differ in ${names}.`;
    const pick = picking(label, label.cellAt(first) || label.cellAt(second));
    const apart = say`fit each with ${option("by", label.name)}, `;
    const ways = say`add them up with ${option("sumRows")}, or fit each as a measurement of the whole with ${option("replicates")}`;
    throw new DataError(say`${cause} Pick one series, as in ${pick}, ${apart}${ways}.`);
  }
}

/** For each time and column: the sum of the rows that have `code`, and that of the others. */
function sumsApart(groups: Groups, { codes }: Label, code: number, values: Pool["values"]): [number, number][] {
  return groups.flatMap((group) => {
    const [own, rest] = [true, false].map((wanted) => group.filter((k) => (codes[k] === code) === wanted));
    if (own.length === 0 || rest.length === 0) return [];
    return values
      .map((column): [number, number] => [sum(own.map((k) => column[k])), sum(rest.map((k) => column[k]))])
      .filter(([total, parts]) => !Number.isNaN(total + parts));
  });
}

/** The code of the rows that hold the sum of the others: those that are named so, or else the largest. */
function totalIn(label: Label, groups: Groups, { values }: Pool): number | undefined {
  const sizes = new Map<number, number>();
  for (const k of groups.flat()) sizes.set(label.codes[k], (sizes.get(label.codes[k]) ?? 0) + (values[0][k] || 0));
  const ranked = [...sizes].sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  const named = ranked.find(([code]) => TOTAL.test(label.values[code]));
  if (!named && (ranked.length < 3 || ranked[0][1] === ranked[1][1])) return undefined;
  const [code] = named ?? ranked[0];
  const pairs = sumsApart(groups, label, code, values);
  const size = sum(pairs.map(([own]) => Math.abs(own)));
  if (size === 0) return undefined;
  const miss = (times: number): number => sum(pairs.map(([own, rest]) => Math.abs(rest / times - own))) / size;
  if (miss(1) <= ROUNDING) return code;
  // Below a grand total, each further level of totals counts everything once more.
  const hasLevels = [2, 3].some((times) => ranked.length > 2 * times && miss(times) <= ROUNDING);
  const covers = pairs.length > 2 && pairs.every(([own, rest]) => own >= rest);
  if (!named && !hasLevels && miss(1) > (covers ? UNASSIGNED : NEAR)) return undefined;
  const fact = `${show(label.values[code])} in ${show(label.name)} seems to be a total, but is not the sum of the other rows.`;
  const parts = say`or name each value to add up with a ${option("where")} of its own`;
  throw new DataError(say`${fact} Pick it with ${picking(label, label.values[code])}, ${parts}.`);
}

/** The groups without the rows that are totals of the others. A column whose values the user has picked holds none. */
function withoutTotals(all: Groups, pool: Pool, { where = {} }: ReadOptions, warnings: Diagnostic[]): Groups {
  const picked = Object.keys(where).map(foldName);
  let groups = all;
  for (const label of pool.labels) {
    if (picked.includes(foldName(label.name)) || (label.numeric && !label.namesSeries(groups))) continue;
    const code = totalIn(label, groups, pool);
    if (code === undefined) continue;
    const totals = groups.flat().filter((k) => label.codes[k] === code);
    const fact = `left out, as ${show(label.values[code])} in ${show(label.name)} is the total of the other rows`;
    warnings.push(warning("total-rows", `${nameRows(totals.map((k) => pool.rows[k]))}: ${fact}.`));
    // A time that has the total alone keeps it, and counts as one with parts missing.
    groups = groups.map((group) => (group.length > 1 ? group.filter((k) => label.codes[k] !== code) : group));
  }
  return groups.filter(({ length }) => length > 0);
}

/** Where no column names the rows, a total is the first or the last of each time. */
function withoutUnlabelledTotals(groups: Groups, { rows, values: [column] }: Pool, warnings: Diagnostic[]): Groups {
  const addsUp = (group: readonly number[], at: number): boolean =>
    group.length > 2 &&
    Math.abs(sum(group.map((k) => column[k])) - 2 * column[group.at(at) as number]) <=
      ROUNDING * column[group.at(at) as number];
  const place = [-1, 0].find((at) => groups.length > 2 && groups.every((group) => addsUp(group, at)));
  if (place === undefined) return groups;
  const totals = groups.map((group) => rows[group.at(place) as number]);
  warnings.push(
    warning("total-rows", `${nameRows(totals)}: left out, as each is the total of the other rows of its time.`),
  );
  return groups.map((group) => group.toSpliced(place, 1));
}

/** Refuses a row that is given twice, among the times that have the most rows. */
function refuseCopies(groups: Groups, { rows, labels, values }: Pool): void {
  for (const group of groups) {
    const seen = new Map<string, number>();
    for (const k of group) {
      const key = [...labels.map(({ codes }) => codes[k]), ...values.map((column) => column[k])].join();
      const first = seen.get(key);
      if (first === undefined) seen.set(key, k);
      else {
        const fact = `${nameRows([rows[first], rows[k]])} are the same, and their time has more rows than others.`;
        throw new DataError(
          say`${fact} If one is a copy, remove it. To add both, give ${option("missingParts", "zero")}.`,
        );
      }
    }
  }
}

/** Adds up the rows of each time. Returns the first row of each sum, and the sums of each column. */
export function addUp(
  all: Groups,
  pool: Pool,
  options: ReadOptions,
  warnings: Diagnostic[],
): { firsts: number[]; sums: Float64Array[] } {
  const isLabelled = pool.labels.some((label) => label.namesSeries(all));
  const groups = withoutTotals(
    isLabelled ? all : withoutUnlabelledTotals(all, pool, warnings),
    pool,
    options,
    warnings,
  );
  const series = pool.labels.filter((label) => label.namesSeries(groups));
  const counts = series.map((label) => label.countParts(groups));
  const most = groups.reduce((size, { length }) => Math.max(size, length), 0);
  const lacking = groups.map(
    (group) => group.length < most || series.some((label, at) => label.countIn(group) < counts[at]),
  );
  const { missingParts } = options;
  if (lacking.includes(true) && missingParts === undefined) {
    const short = groups.filter((_, at) => lacking[at]);
    const label = series.find((one, at) => one.countIn(short[0]) < counts[at]);
    if (series.length > 0 && !label)
      refuseCopies(
        groups.filter((_, at) => !lacking[at]),
        pool,
      );
    const absent = label && groups.flat().find((k) => short[0].every((j) => label.codes[j] !== label.codes[k]));
    const part = label && absent !== undefined ? `${show(label.cellAt(absent))} in ${show(label.name)}` : "a row";
    const fact = `${nameRows(short.map(([k]) => pool.rows[k]))}: ${part} is missing from the sum, though other times have it.`;
    const [zero, unknown] = [option("missingParts", "zero"), option("missingParts", "unknown")];
    throw new DataError(say`${fact} If a missing part is 0, give ${zero}. To leave such times out, give ${unknown}.`);
  }
  const total = (parts: number[], isShort: boolean): number => {
    if (missingParts !== "zero") return isShort ? NaN : sum(parts);
    return parts.every(Number.isNaN) ? NaN : sum(parts.map((part) => part || 0));
  };
  return {
    firsts: groups.map(([k]) => k),
    sums: pool.values.map((column) =>
      Float64Array.from(groups, (group, at) =>
        total(
          group.map((k) => column[k]),
          lacking[at],
        ),
      ),
    ),
  };
}
