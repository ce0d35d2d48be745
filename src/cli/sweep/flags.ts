import type { OperatorText } from "../../operators/list.js";
import { SWEEP_FIGURE_OPTIONS } from "../../results/figures/options.js";
import { OptionError } from "../../support/errors.js";
import type { OptionsOf } from "../../support/options.js";
import { NAMES, SWITCH, TEXT, typeWith } from "../../support/options.js";
import { joinNames } from "../../support/wording.js";
import type { SweepRange } from "../../sweep/options.js";
import { DEFAULT_LEVELS, NODE_SWEEP_OPTIONS } from "../../sweep/options.js";
import { readFormulas } from "../flags/fit.js";
import { INPUT_FILE_FLAGS, INPUT_FLAGS } from "../flags/inputs.js";
import { checkWritable, outputFile, TABLE_ENDINGS } from "../flags/paths.js";
import { CURVE_FLAGS } from "../flags/plot.js";
import { readNames, readSweptValues, splitAssignment } from "../flags/readers.js";
import { MODEL_FLAGS, outputFlags, POINT_FLAGS } from "../flags/shared.js";
import type { Flag, FlagTable } from "../flags/table.js";

type Vary = Record<string, number[] | SweepRange | OperatorText[]>;

function readVaried(flag: string, text: string, earlier: Vary = {}): Vary {
  const [name, values] = splitAssignment(flag, text, "alpha=0.7,0.8,1");
  if (Object.hasOwn(earlier, name)) throw new OptionError(`${flag}: ${name} is varied twice. Keep one.`);
  const words = readNames(flag, values) as OperatorText[];
  if (name === "operator" && words.every((word) => /^\p{L}/u.test(word))) return { ...earlier, operator: words };
  return { ...earlier, [name]: readSweptValues(`${flag} ${name}`, values) };
}

/** A further table has a file, or is `true` to take the place of the table of runs. */
function extraTable(content: string, hint: string): Flag<string | true> {
  const file = outputFile(TABLE_ENDINGS, `give ${content}; without a file, in place of the table of runs`);
  return {
    ...file,
    type: typeWith("text", "a file", (value) => value === true || typeof value === "string"),
    bare: true,
    read(flag, path, earlier) {
      if (!path.includes("."))
        throw new OptionError(`${flag}: expected a ${joinNames(TABLE_ENDINGS, "or")} file, got "${path}". ${hint}`);
      checkWritable(flag, path, TABLE_ENDINGS, earlier);
      return path;
    },
  };
}

const COLUMNS_HINT = "Choose the quantities with --columns.";

export const SWEEP_FLAGS = {
  ...NODE_SWEEP_OPTIONS,
  vary: {
    ...NODE_SWEEP_OPTIONS.vary,
    placeholder: "name=values",
    repeatable: true,
    help: "a list 0.7,0.8,1, a grid 60..100:41 or a range to sample 60..100; add :log for a logarithmic scale; operator takes a list of names",
    read: readVaried,
  },
  report: { ...NODE_SWEEP_OPTIONS.report, type: NAMES, read: readFormulas },
  samplesFrom: { ...NODE_SWEEP_OPTIONS.samplesFrom, type: TEXT, placeholder: "file", reads: (path: string) => [path] },
  ...MODEL_FLAGS,
  ...POINT_FLAGS,
  ...INPUT_FLAGS,
  ...INPUT_FILE_FLAGS,
  trajectories: extraTable("every run over time", COLUMNS_HINT),
  bands: extraTable("the quantiles of a sample or of paths over time", COLUMNS_HINT),
  prcc: extraTable("a sample's partial rank correlations", "Choose the reports with --report."),
  summary: extraTable(
    "each report's mean and standard error over the paths or the sample",
    "Choose the reports with --report.",
  ),
  histogram: SWEEP_FIGURE_OPTIONS.histogram,
  quantiles: { ...SWEEP_FIGURE_OPTIONS.quantiles, default: DEFAULT_LEVELS },
  resume: { type: SWITCH, help: "continue an interrupted sweep that was writing to a file" },
  ...outputFlags(),
  ...CURVE_FLAGS,
  after: NODE_SWEEP_OPTIONS.after,
  columns: { type: NAMES, help: "the quantities for trajectories, bands and plots" },
} satisfies FlagTable;

export type SweepFlags = OptionsOf<typeof SWEEP_FLAGS>;
