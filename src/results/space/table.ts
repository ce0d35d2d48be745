import { type Domain, readPointName } from "../../problem/space/space.js";
import type { Solution } from "../../solve/solution.js";
import { eachPoint } from "../../solve/space/options.js";
import type { Table } from "../tables/table.js";

/** The columns that say where a row is: one for each coordinate, if any of the quantities depends on position. */
export function coordinateColumns(domain: Domain | undefined, names: readonly string[]): string[] {
  return names.some((name) => domain?.fields.includes(name)) ? (domain?.coordinates.map(({ name }) => name) ?? []) : [];
}

/** A row for each time and point. A quantity that is no field is repeated at each point. */
export function fieldTable(solution: Solution, names: readonly string[]): Table {
  const { t, space } = solution;
  const columns = ["t", ...coordinateColumns(space, names), ...names];
  if (t.length === 0) return { columns, rows: [] };
  const fields = names.map((name) => (space?.fields.includes(name) ? solution.field(name) : undefined));
  const values = names.map((name, k) => fields[k]?.values ?? solution.get(name));
  const points = eachPoint(Object.values(fields.find(Boolean)?.points ?? {}));
  function* rows(): Generator<number[]> {
    for (const [row, time] of t.entries())
      for (const [at, point] of points.entries())
        yield [time, ...point, ...values.map((column, k) => column[fields[k] ? row * points.length + at : row])];
  }
  return { columns, rows: rows() };
}

/** Quantities among which fields stand point by point, as a sweep keeps them: for each point, the name in each column. */
export interface ByPoint {
  readonly columns: readonly string[];
  readonly points: readonly (readonly [point: readonly number[], names: readonly string[]])[];
}

export function byPoint(domain: Domain | undefined, names: readonly string[]): ByPoint {
  const read = names.map((name) => domain && readPointName(domain, name));
  const columns = [...new Set(names.map((name, k) => read[k]?.[0] ?? name))];
  const points = new Map<string, [number[], string[]]>();
  for (const [k, [field, point] = []] of read.entries()) {
    if (!field || !point) continue;
    const entry = points.get(`${point}`) ?? [point, [...columns]];
    entry[1][columns.indexOf(field)] = names[k];
    points.set(`${point}`, entry);
  }
  const isWhole = [...points.values()].every(([, own]) => coordinateColumns(domain, own).length === 0);
  return points.size > 0 && isWhole
    ? { columns, points: [...points.values()] }
    : { columns: names, points: [[[], names]] };
}
