import { optimalControl } from "../../control/optimal-control.js";
import { CONTROL_OPTIONS } from "../../control/options.js";
import { quantitiesOf } from "../../control/output.js";
import { bindModel, quantityNames } from "../../problem/model.js";
import { readContent } from "../../results/figures/content.js";
import { controlFigure } from "../../results/figures/control.js";
import { conditionsLatex, conditionsText, controlReport } from "../../results/reports/control.js";
import { controlTable } from "../../results/tables/control.js";
import { checkChoice } from "../../support/guards.js";
import type { OptionType } from "../../support/options.js";
import { NAMES, type OptionsOf, pickOptions } from "../../support/options.js";
import { CURVE_FLAGS } from "../flags/plot.js";
import { MODEL_ARGUMENT, MODEL_FLAGS, outputFlags, TIME_FLAGS, timeOptions } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { loadModel } from "../load-model.js";
import { print, wantsJson, writePlot, writeTable } from "../output.js";
import type { Subcommand } from "../subcommand.js";
import { clearProgress, notify, showProgress, warnOf } from "../terminal.js";

const FORMATS = { text: conditionsText, latex: conditionsLatex };

const FORMAT: OptionType<keyof typeof FORMATS | true> = {
  kind: "text",
  check: (_, value) => value === true || checkChoice("format", value, ["text", "latex"] as const),
};

const FLAGS = {
  ...CONTROL_OPTIONS,
  ...MODEL_FLAGS,
  ...TIME_FLAGS,
  conditions: {
    type: FORMAT,
    placeholder: "format",
    bare: true,
    help: "print the costate equations and the rest, as text (default) or latex",
  },
  ...outputFlags(),
  ...CURVE_FLAGS,
  columns: {
    type: NAMES,
    help: "the states, controls and derived quantities to print and plot; the default is the states and controls",
  },
} satisfies FlagTable;

type Flags = OptionsOf<typeof FLAGS>;

async function run([name]: readonly string[], flags: Flags): Promise<void> {
  const { conditions, out } = flags;
  const printsTable = (wantsJson(flags) || !conditions) && out === undefined;
  const options = pickOptions(CONTROL_OPTIONS, { ...flags, ...timeOptions(flags), onProgress: showProgress() });
  const model = await loadModel(name, flags);
  const problem = bindModel(model, flags.params, flags.tEnd, flags.operator);
  const known = quantitiesOf(problem);
  readContent(known, flags, problem.start, problem.end);
  const columns =
    flags.columns &&
    quantityNames(
      known,
      flags.columns.filter((column) => column !== "t"),
    );
  const result = optimalControl(model, options);
  clearProgress();
  // The plot comes first, as a reader of the table may hang up. The rest follows even if it fails.
  try {
    if (flags.plot !== undefined) await writePlot(flags, controlFigure(result, flags));
  } finally {
    try {
      if (printsTable || out !== undefined) await writeTable(controlTable(result, columns), flags);
      if (conditions && !printsTable)
        await print(FORMATS[conditions === true ? "text" : conditions](result.conditions));
    } finally {
      notify(controlReport(result));
      warnOf(result.warnings);
    }
  }
}

export const controlCommand: Subcommand<typeof FLAGS> = {
  name: "control",
  description: "find the controls that minimise or maximise the model's objective, and print CSV",
  arguments: MODEL_ARGUMENT,
  flags: FLAGS,
  examples: ["rsv-treatment --plot treatment.svg --out treatment.csv", "rsv-treatment --conditions latex"],
  run,
};
