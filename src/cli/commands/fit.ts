import { checkSameOrigin } from "../../data/input-series.js";
import { DATA_OPTIONS } from "../../data/options.js";
import { fit } from "../../fit/fit.js";
import { columnsToRead } from "../../fit/observations/positions.js";
import { FIT_OPTIONS } from "../../fit/options.js";
import type { FitResult } from "../../fit/types.js";
import { fitFigure } from "../../results/figures/fit.js";
import { fitJson, fitReport } from "../../results/reports/fit.js";
import { residualTable } from "../../results/tables/fit.js";
import { inFile, OptionError } from "../../support/errors.js";
import { type OptionsOf, pickOptions } from "../../support/options.js";
import { readCovariates, readFormulas, readFree, readObserve, readWhere } from "../flags/fit.js";
import { INPUT_FILE_FLAGS, INPUT_FLAGS } from "../flags/inputs.js";
import { outputFile } from "../flags/paths.js";
import { PLOT_FLAGS } from "../flags/plot.js";
import { MODEL_ARGUMENT, MODEL_FLAGS, outputFlags } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { loadData } from "../load-data.js";
import { loadInputs } from "../load-inputs.js";
import { loadModel } from "../load-model.js";
import { emit, wantsJson, writeFile, writePlot, writeTable } from "../output.js";
import type { Subcommand } from "../subcommand.js";
import { clearProgress, showProgress, spelling, warnOf } from "../terminal.js";

const FLAGS = {
  ...FIT_OPTIONS,
  free: { ...FIT_OPTIONS.free, placeholder: "name[=low..high]", repeatable: true, read: readFree },
  observe: { ...FIT_OPTIONS.observe, placeholder: "quantity=column", repeatable: true, read: readObserve },
  covariates: { ...FIT_OPTIONS.covariates, placeholder: "name=column", repeatable: true, read: readCovariates },
  weights: { ...FIT_OPTIONS.weights, placeholder: "column=weight" },
  report: { ...FIT_OPTIONS.report, placeholder: "formulas", read: readFormulas },
  ...MODEL_FLAGS,
  ...DATA_OPTIONS,
  where: { ...DATA_OPTIONS.where, placeholder: "column=value", repeatable: true, read: readWhere },
  ...INPUT_FLAGS,
  modelEncoding: MODEL_FLAGS.encoding,
  save: { ...outputFile([".fde"], "write the model with the fitted values to a .fde file"), updates: "model" },
  ...outputFlags(),
  ...PLOT_FLAGS,
} satisfies FlagTable;

type Flags = OptionsOf<typeof FLAGS>;

async function writeFiles(result: FitResult, flags: Flags): Promise<void> {
  const { save, out, plot } = flags;
  if (save !== undefined) await writeFile(save, result.source ?? "");
  if (out !== undefined)
    await (wantsJson({ out }) ? emit(fitJson(result), out) : writeTable(residualTable(result), { out }));
  if (plot !== undefined) await writePlot(flags, fitFigure(result));
}

/** The flags that name columns and sheets are about the data's file. The others hold for every input too. */
function readingOf(isData: boolean, flags: Flags): OptionsOf<typeof INPUT_FILE_FLAGS> {
  const { time, where, sheet, ...common } = pickOptions(INPUT_FILE_FLAGS, flags);
  return isData ? { ...common, time, where, sheet } : common;
}

async function run([name, path]: readonly string[], flags: Flags): Promise<void> {
  if (name === "-" && path === "-") throw new OptionError("the model and the data cannot both be standard input.");
  if (flags.save !== undefined && flags.by !== undefined)
    throw new OptionError("--save writes one model, and --by fits one for each group. --json has the source of each.");
  const model = await loadModel(name, { ...flags, encoding: flags.modelEncoding, encodingOption: "modelEncoding" });
  const inputs = await loadInputs(flags, (file) => readingOf(file === path, flags), model.span[0]);
  let result: FitResult;
  try {
    const columns = columnsToRead(model, flags);
    const data = await loadData(path, { ...pickOptions(DATA_OPTIONS, flags), ...columns });
    checkSameOrigin(inputs, data, flags.startDate);
    result = fit(model, data, { ...pickOptions(FIT_OPTIONS, { ...flags, inputs }), onProgress: showProgress() });
  } catch (error) {
    throw path === "-" ? error : inFile(path, error);
  }
  clearProgress();
  // The files come first, as a reader of the report may hang up. The report follows even if one of them fails.
  try {
    await writeFiles(result, flags);
  } finally {
    await emit(flags.json ? fitJson(result) : fitReport(result, spelling), undefined).finally(() =>
      warnOf(result.warnings),
    );
  }
}

export const fitCommand: Subcommand<typeof FLAGS> = {
  name: "fit",
  description: "fit orders and parameters to data, and compare with order 1",
  arguments: { ...MODEL_ARGUMENT, "<data>": "a CSV or .xlsx file with a header row, or - for standard input" },
  flags: FLAGS,
  examples: [
    "sir.fde cases.csv --free beta=0.1..5 --free gamma --observe I=in_bed",
    "sir.fde cases.csv --free alpha,beta --observe I=in_bed --likelihood negbin --report r0 --plot fit.svg",
    "drug.fde levels.csv --by id --free alpha,k,V --shared alpha --covariate dose=mg --observe conc=level",
  ],
  run,
};
