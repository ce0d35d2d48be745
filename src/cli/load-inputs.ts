import { type InputSource, readInputSeries } from "../data/input-series.js";
import type { WorkbookOptions } from "../data/options.js";
import type { MeasuredInput } from "../problem/read-inputs.js";
import { OptionError } from "../support/errors.js";
import type { OptionsOf } from "../support/options.js";
import type { INPUT_FLAGS } from "./flags/inputs.js";
import { loadData } from "./load-data.js";
import { warn } from "./terminal.js";

type Reading = Omit<WorkbookOptions, "columns">;

/** Reads the files of --input. Dates count from the span's `start`. */
export async function loadInputs(
  { inputs, hold }: OptionsOf<typeof INPUT_FLAGS>,
  options: Reading | ((path: string) => Reading),
  start: number,
): Promise<Record<string, MeasuredInput> | undefined> {
  if (hold && !inputs) throw new OptionError("--hold applies only to --input.");
  if (!inputs) return undefined;
  const sources = Object.entries(inputs).map(([name, { path, column }]): [string, InputSource] => [
    name,
    {
      label: path,
      hold,
      options: { ...(typeof options === "function" ? options(path) : options), columns: [column] },
      read: (all) => loadData(path, all),
    },
  ]);
  return readInputSeries(sources, start, ({ wording }) => warn(wording));
}
