import { WORKBOOK_OPTIONS } from "../../data/options.js";
import { HOLDS } from "../../problem/read-inputs.js";
import { OptionError } from "../../support/errors.js";
import { oneOf, typeWith } from "../../support/options.js";
import { readWhere } from "./fit.js";
import { splitAssignment, withEntry } from "./readers.js";
import type { FlagTable } from "./table.js";

/** By parameter: the file and the column that it follows. */
export type InputFiles = Readonly<Record<string, { readonly path: string; readonly column: string }>>;

/** `beta=weather.csv:rate`. Without a column, that has the parameter's name. */
function readInput(flag: string, text: string, earlier: InputFiles = {}): InputFiles {
  const [name, source] = splitAssignment(flag, text, "beta=weather.csv:rate");
  const [, path, column = name] = /^((?:[a-z]:[\\/])?[^:]+)(?::(.+))?$/is.exec(source) ?? [];
  if (!path) throw new OptionError(`${flag} ${name}: expected a file and its column, as in weather.csv:rate.`);
  return withEntry(flag, earlier, name, { path, column });
}

export const INPUT_FLAGS = {
  inputs: {
    type: typeWith<InputFiles>("other", "files", () => true),
    flag: "input",
    placeholder: "name=file:column",
    help: "let a parameter follow a measured series in a CSV or .xlsx file",
    repeatable: true,
    read: readInput,
    reads: (files: InputFiles) => Object.values(files).map(({ path }) => path),
  },
  hold: { type: oneOf(HOLDS), default: "linear", help: "join an input's values by lines, or hold each until the next" },
} as const satisfies FlagTable;

const { time, timeUnit, startDate, dateFormat, decimal, missing, sheet, where } = WORKBOOK_OPTIONS;

/** How those files are read, for a command that reads no other data. */
export const INPUT_FILE_FLAGS = {
  ...{ time, timeUnit, startDate, dateFormat, decimal, missing, sheet },
  where: { ...where, placeholder: "column=value", repeatable: true, read: readWhere },
} as const satisfies FlagTable;
