import { PERTURB_OPTIONS } from "../../perturb/options.js";
import { perturb } from "../../perturb/perturb.js";
import { bindModel } from "../../problem/model.js";
import { readContent } from "../../results/figures/content.js";
import { perturbationFigure } from "../../results/figures/perturbation.js";
import { gapReport } from "../../results/reports/series.js";
import { coefficientsTable, seriesDetails, seriesWarnings } from "../../results/tables/series.js";
import { type OptionsOf, pickOptions } from "../../support/options.js";
import { CURVE_FLAGS } from "../flags/plot.js";
import { MODEL_ARGUMENT, MODEL_FLAGS, outputFlags, TIME_FLAGS, timeOptions } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { loadModel } from "../load-model.js";
import { wantsJson, writePlot, writeTable } from "../output.js";
import type { Subcommand } from "../subcommand.js";
import { notify, showProgress, warnOf } from "../terminal.js";

const FLAGS = {
  ...PERTURB_OPTIONS,
  ...MODEL_FLAGS,
  ...TIME_FLAGS,
  ...outputFlags(),
  ...CURVE_FLAGS,
} satisfies FlagTable;

type Flags = OptionsOf<typeof FLAGS>;

async function run([name]: readonly string[], flags: Flags): Promise<void> {
  const destination = { out: flags.out, json: wantsJson(flags) };
  const options = pickOptions(PERTURB_OPTIONS, { ...flags, ...timeOptions(flags), onProgress: showProgress() });
  const model = await loadModel(name, flags);
  const { states, shown, params, start, end } = bindModel(model, flags.params, flags.tEnd);
  readContent({ states: states.slice(0, shown), derived: [], params }, flags, start, end);
  const series = perturb(model, options);
  const comparison = series.compare();
  await writeTable({ ...coefficientsTable(series), details: seriesDetails(series, comparison) }, destination);
  warnOf(seriesWarnings(series, comparison));
  notify(gapReport(series, comparison));
  if (flags.plot !== undefined) await writePlot(flags, perturbationFigure(series, comparison, flags));
}

export const perturbCommand: Subcommand<typeof FLAGS> = {
  name: "perturb",
  description: "expand the solution in powers of a small parameter, and print CSV",
  arguments: MODEL_ARGUMENT,
  flags: FLAGS,
  examples: ["hiv-ecology --in alpha --order 2 --plot series.svg"],
  run,
};
