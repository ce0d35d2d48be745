import { lyapunov } from "../../lyapunov/lyapunov.js";
import { LYAPUNOV_OPTIONS } from "../../lyapunov/options.js";
import { spectrumFigure } from "../../results/figures/lyapunov.js";
import { spectrumJson, spectrumReport } from "../../results/reports/lyapunov.js";
import { spectrumTable } from "../../results/tables/lyapunov.js";
import { type OptionsOf, pickOptions } from "../../support/options.js";
import { INPUT_FILE_FLAGS, INPUT_FLAGS } from "../flags/inputs.js";
import { TABLE_ENDINGS } from "../flags/paths.js";
import { PLOT_FLAGS } from "../flags/plot.js";
import { MODEL_ARGUMENT, MODEL_FLAGS, outputFlags } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { loadInputs } from "../load-inputs.js";
import { loadModel } from "../load-model.js";
import { wantsJson, writeFindings } from "../output.js";
import type { Subcommand } from "../subcommand.js";
import { clearProgress, showProgress } from "../terminal.js";

const FLAGS = {
  ...LYAPUNOV_OPTIONS,
  ...MODEL_FLAGS,
  ...INPUT_FLAGS,
  ...INPUT_FILE_FLAGS,
  ...outputFlags([".txt", ...TABLE_ENDINGS]),
  ...PLOT_FLAGS,
} satisfies FlagTable;

async function run([name]: readonly string[], flags: OptionsOf<typeof FLAGS>): Promise<void> {
  const json = wantsJson(flags);
  const model = await loadModel(name, flags);
  const inputs = await loadInputs(flags, pickOptions(INPUT_FILE_FLAGS, flags), model.span[0]);
  const result = lyapunov(model, pickOptions(LYAPUNOV_OPTIONS, { ...flags, inputs, onProgress: showProgress() }));
  clearProgress();
  const text = json ? spectrumJson(result) : spectrumReport(result, name === "-" ? "the model" : name);
  await writeFindings(flags, text, spectrumTable(result), () => spectrumFigure(result), result.warnings);
}

export const lyapunovCommand: Subcommand<typeof FLAGS> = {
  name: "lyapunov",
  description: "find the Lyapunov exponents, with their errors, and the Kaplan–Yorke dimension",
  arguments: MODEL_ARGUMENT,
  flags: FLAGS,
  examples: ["rsv-seirs --set b1=0.8 --t-end 100 --after 20 --plot settling.svg", "brusselator --restart 0.5 --json"],
  run,
};
