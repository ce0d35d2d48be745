/** The ends of an axis. One that is null follows the data. An axis of dates takes `"2020-03-01"`. */
export type Limits = readonly [min: number | string | null, max: number | string | null];

/** A limit as a number: for a date, the days since 1970. */
export function limitValue(limit: Limits[number] | undefined): number | undefined {
  if (typeof limit !== "string") return limit ?? undefined;
  return /^\d{4}-\d\d-\d\d$/.test(limit) ? Date.parse(limit) / 864e5 : Number.NaN;
}
