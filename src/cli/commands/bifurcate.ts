import { bifurcate } from "../../analysis/bifurcation/bifurcate.js";
import type { Range } from "../../analysis/bifurcation/options.js";
import { BIFURCATE_OPTIONS } from "../../analysis/bifurcation/options.js";
import { PARSE_OPTIONS } from "../../language/parse-model.js";
import { resized } from "../../problem/model.js";
import { bifurcationFigure, checkContent } from "../../results/figures/bifurcation.js";
import { BIFURCATION_FIGURE_OPTIONS } from "../../results/figures/options.js";
import { bifurcationJson, bifurcationReport } from "../../results/reports/bifurcation.js";
import { branchesTable } from "../../results/tables/bifurcation.js";
import { OptionError } from "../../support/errors.js";
import { type OptionsOf, pickOptions } from "../../support/options.js";
import { TABLE_ENDINGS } from "../flags/paths.js";
import { forFigure, PLOT_FLAGS } from "../flags/plot.js";
import { readSweptValues, splitAssignment } from "../flags/readers.js";
import { MODEL_ARGUMENT, MODEL_FLAGS, outputFlags } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { loadModel } from "../load-model.js";
import { wantsJson, writeFindings } from "../output.js";
import type { Subcommand } from "../subcommand.js";

function readVaried(flag: string, text: string, earlier: Record<string, Range> = {}): Record<string, Range> {
  const [name, values] = splitAssignment(flag, text, "beta=0.1..2");
  if (Object.hasOwn(earlier, name)) throw new OptionError(`${flag}: ${name} is varied twice. Keep one.`);
  const range = values.includes("..") ? readSweptValues(`${flag} ${name}`, values) : [];
  if (!Array.isArray(range) && range.count === undefined) {
    return { ...earlier, [name]: { from: range.from, to: range.to, log: range.log } };
  }
  throw new OptionError(
    `${flag} ${name}: expected a range without a count, as in 0.1..2 or 1e-3..1:log, got "${values}".`,
  );
}

const FLAGS = {
  ...BIFURCATE_OPTIONS,
  vary: { ...BIFURCATE_OPTIONS.vary, placeholder: "name=from..to[:log]", repeatable: true, read: readVaried },
  ...PARSE_OPTIONS,
  ...MODEL_FLAGS,
  ...outputFlags([".txt", ...TABLE_ENDINGS]),
  ...PLOT_FLAGS,
  ...forFigure(BIFURCATION_FIGURE_OPTIONS),
} satisfies FlagTable;

type Flags = OptionsOf<typeof FLAGS>;

async function run([name]: readonly string[], flags: Flags): Promise<void> {
  const json = wantsJson(flags);
  const model = await loadModel(name, flags);
  if (flags.plot !== undefined) checkContent(resized(model, flags.params ?? {}), Object.keys(flags.vary), flags);
  const result = bifurcate(model, pickOptions(BIFURCATE_OPTIONS, flags));
  const text = json ? bifurcationJson(result) : bifurcationReport(result, name === "-" ? "the model" : name);
  await writeFindings(flags, text, branchesTable(result), () => bifurcationFigure(result, flags), result.warnings);
}

export const bifurcateCommand: Subcommand<typeof FLAGS> = {
  name: "bifurcate",
  description: "follow equilibria through one or two parameters, and locate folds, branch points and Hopf points",
  arguments: MODEL_ARGUMENT,
  flags: FLAGS,
  examples: [
    "hiv-endemic --vary beta1=1e-6..1e-4 --plot branches.svg --against r0",
    "hiv-screening-delay --set theta=0.5 --vary tau=0..5",
    "hiv-screening-delay --set theta=0.5 --vary alpha=0.7..1 --vary tau=0..5 --plot stable.svg",
  ],
  run,
};
