import type { WorkbookOptions } from "../data/options.js";
import type { MeasuredInput } from "../problem/read-inputs.js";
import { diagnosticsOf, refer, say } from "../support/diagnostics.js";
import { DataError, OptionError } from "../support/errors.js";
import type { OptionsOf } from "../support/options.js";
import type { INPUT_FLAGS } from "./flags/inputs.js";
import { loadData } from "./load-data.js";
import { warn } from "./terminal.js";

async function loadSeries(
  path: string,
  column: string,
  options: Omit<WorkbookOptions, "columns">,
  start: number,
  firstDates: Set<string>,
): Promise<MeasuredInput> {
  const { t, columns, dates, censored, rows, warnings } = await loadData(path, { ...options, columns: [column] });
  const [all] = Object.values(columns);
  if (dates) firstDates.add(dates[t.indexOf(t.reduce((a, b) => Math.min(a, b)))]);
  if (censored) throw new DataError(`${column} holds limits such as "<5", and an input needs values.`);
  for (const { wording } of diagnosticsOf(warnings)) warn(say`${path}: ${wording}`);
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

/** Reads the files of --input. Dates count from the span's `start`. */
export async function loadInputs(
  { inputs, hold }: OptionsOf<typeof INPUT_FLAGS>,
  options: Omit<WorkbookOptions, "columns">,
  start: number,
): Promise<Record<string, MeasuredInput> | undefined> {
  if (hold && !inputs) throw new OptionError("--hold applies only to --input.");
  if (!inputs) return undefined;
  const loaded: [string, MeasuredInput][] = [];
  const firstDates = new Set<string>();
  for (const [name, { path, column }] of Object.entries(inputs)) {
    try {
      loaded.push([name, { ...(await loadSeries(path, column, options, start, firstDates)), hold }]);
    } catch (error) {
      throw error instanceof DataError ? new DataError(say`${path}: ${error.wording}`) : error;
    }
  }
  if (firstDates.size > 1 && options.startDate === undefined)
    throw new DataError(
      say`the inputs begin on different dates: ${[...firstDates].join(" and ")}. Give ${refer("startDate")}.`,
    );
  return Object.fromEntries(loaded);
}
