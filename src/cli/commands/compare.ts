import type { Command } from "commander";
import { compare } from "../../compare/compare.js";
import { ERROR_MEASURE } from "../../compare/reference.js";
import { COLUMNS, reportOf, rowOf } from "../../compare/report.js";
import { checkChoice, checkPositive } from "../../guards.js";
import { METHOD_NAMES } from "../../methods/table.js";
import { compareFigure } from "../../plot/figures/compare.js";
import {
  nameList,
  numberFlag,
  type OutputFlags,
  type SolverFlags,
  solverOptions,
  withEndFlag,
  withOutputFlags,
  withSetFlag,
} from "../flags.js";
import { loadModel, MODEL_HELP } from "../load-model.js";
import { print, TableOutput, writePlot } from "../output.js";
import { clearProgress, progressBar, warn } from "../terminal.js";

interface Flags extends Pick<SolverFlags, "set" | "tEnd">, OutputFlags {
  readonly methods?: string[];
  readonly seconds: number;
  readonly json?: boolean;
}

const DEFAULT_SECONDS = 5;

async function compareCommand(name: string, flags: Flags): Promise<void> {
  const methods = [...new Set(flags.methods ?? METHOD_NAMES)].map((text) => checkChoice("method", text, METHOD_NAMES));
  const seconds = checkPositive("--seconds", flags.seconds);
  const table = flags.out !== undefined || flags.json ? new TableOutput(COLUMNS, flags.out, flags.json) : undefined;
  const model = await loadModel(name, flags);
  const comparison = compare(model, { overrides: solverOptions(flags), methods, seconds, onProgress: progressBar() });
  const { trials, warnings } = comparison;
  clearProgress();
  for (const warning of warnings) warn(warning);
  if (flags.plot !== undefined) await writePlot(flags.plot, compareFigure(comparison));
  if (!table) return print(reportOf(comparison));
  for (const trial of trials) table.add(rowOf(trial));
  const { rtol, uncertainty, solution } = comparison.reference;
  const reference = { rtol, uncertainty };
  await table.finish(true, { params: solution.params, errorMeasure: ERROR_MEASURE, reference, warnings });
}

export function addCompare(program: Command): void {
  const command = program
    .command("compare")
    .description("measure error against time for every method and both back ends")
    .argument("<model>", MODEL_HELP);
  withOutputFlags(withEndFlag(withSetFlag(command)))
    .option("--methods <names>", "compare only these: collocation,hat", nameList)
    .option(
      "--seconds <s>",
      "about how long to measure; more reaches finer steps",
      numberFlag("--seconds"),
      DEFAULT_SECONDS,
    )
    .option("--json", "print JSON")
    .action(compareCommand);
}
