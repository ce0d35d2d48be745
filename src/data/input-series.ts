// Columns of data files as the measured series that parameters follow.

import type { MeasuredInput, MeasuredInputs } from "../problem/read-inputs.js";
import { diagnosticsOf, refer, say, type Warn } from "../support/diagnostics.js";
import { DataError, inFile } from "../support/errors.js";
import type { WorkbookOptions } from "./options.js";
import type { FileData } from "./read.js";
import { EARLY_ROWS } from "./window.js";

export interface InputSource extends Pick<MeasuredInput, "hold"> {
  /** What messages call it, such as a file's path. */
  readonly label: string;
  /** They name its one column. */
  readonly options: WorkbookOptions;
  read(options: WorkbookOptions): Promise<FileData>;
}

/** For a series that has dates: that of the span's start, unless the user gave it. */
const origins = new WeakMap<MeasuredInput, string | undefined>();

/** Refuses dated inputs whose times count from another date than those of the data, or of a group of them. */
export function checkSameOrigin(inputs: MeasuredInputs = {}, { t, dates }: FileData, startDate?: string): void {
  for (const [name, input] of Object.entries(inputs)) {
    if (!dates || !origins.has(input)) continue;
    const origin = origins.get(input);
    const other =
      startDate === undefined ? dates.find((date, k) => t[k] === 0 && date !== origin) : origin && startDate;
    if (other === undefined) continue;
    const fact = `the data count from ${other}, and the input ${name} from ${origin ?? "its own start date"}.`;
    throw new DataError(say`${fact} Give ${refer("startDate", other)}, for both.`);
  }
}

function seriesOf({ t, columns, dates, censored, rows }: FileData, start: number): MeasuredInput {
  const [[column, all]] = Object.entries(columns);
  if (censored) throw new DataError(`${column} holds limits such as "<5", and an input needs values.`);
  const kept = [...t.keys()].filter((k) => !Number.isNaN(all[k])).sort((a, b) => t[a] - t[b]);
  const twice = kept.findIndex((k, at) => t[k] === t[kept[at - 1]] && all[k] !== all[kept[at - 1]]);
  if (twice > 0)
    throw new DataError(
      `rows ${rows[kept[twice - 1]]} and ${rows[kept[twice]]} give ${column} two values at one time. Keep one.`,
    );
  return {
    t: Float64Array.from(kept, (k) => t[k] + (dates ? start : 0)),
    values: Float64Array.from(kept, (k) => all[k]),
  };
}

/** The option `inputs`, from a source for each parameter. Dates count from the span's `start`. */
export async function readInputSeries(
  sources: readonly (readonly [name: string, source: InputSource])[],
  start: number,
  warn: Warn,
): Promise<Record<string, MeasuredInput>> {
  const loaded: [string, MeasuredInput][] = [];
  const firstDates = new Set<string>();
  for (const [name, { label, hold, options, read }] of sources) {
    try {
      // The value at the start may come from an earlier row, and a delay may read such rows.
      const widened = { ...options, [EARLY_ROWS]: true };
      const data = await read(widened);
      const { t, dates, warnings } = data;
      const first = dates?.[t.indexOf(t.reduce((a, b) => Math.min(a, b)))];
      for (const { code, wording } of diagnosticsOf(warnings)) warn({ code, wording: say`${label}: ${wording}` });
      const series = { ...seriesOf(data, start), hold };
      loaded.push([name, series]);
      if (first === undefined) continue;
      firstDates.add(first);
      origins.set(series, options.startDate === undefined ? first : undefined);
    } catch (error) {
      throw inFile(label, error);
    }
  }
  if (firstDates.size > 1 && sources.some(([, { options }]) => options.startDate === undefined))
    throw new DataError(
      say`the inputs begin on different dates: ${[...firstDates].join(" and ")}. Give ${refer("startDate")}.`,
    );
  return Object.fromEntries(loaded);
}
