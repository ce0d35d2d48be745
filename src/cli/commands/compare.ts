import { basename, extname } from "node:path";
import { compare } from "../../compare/compare.js";
import { COMPARE_OPTIONS, type CompareOptions } from "../../compare/options.js";
import { readResults } from "../../compare/read-results.js";
import { compareSuite } from "../../compare/suite.js";
import type { ResultTable } from "../../compare/types.js";
import { compareFigure } from "../../results/figures/compare.js";
import { compareReport } from "../../results/reports/compare.js";
import { comparisonTable, printedTable } from "../../results/tables/compare.js";
import { type Diagnostic, textsOf } from "../../support/diagnostics.js";
import { inFile, OptionError } from "../../support/errors.js";
import { NAMES, type OptionsOf, pickOptions, SWITCH } from "../../support/options.js";
import { gridValues } from "../../sweep/design.js";
import { PLOT_FLAGS } from "../flags/plot.js";
import { readSweptValues, splitAssignment, withEntry } from "../flags/readers.js";
import { MODEL_ARGUMENT, MODEL_FLAGS, outputFlags } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { chunksOf } from "../input.js";
import { loadModel } from "../load-model.js";
import { print, wantsJson, wantsTex, writePlot, writeTable } from "../output.js";
import type { Subcommand } from "../subcommand.js";
import { clearProgress, showProgress, spelling, warnOf } from "../terminal.js";

function readExact(flag: string, text: string, earlier: CompareOptions["exact"] = {}): NonNullable<typeof earlier> {
  return withEntry(flag, earlier, ...splitAssignment(flag, text, "'y=exp(-t)'"));
}

function readVaried(flag: string, text: string, earlier: CompareOptions["vary"] = {}): NonNullable<typeof earlier> {
  const [name, values] = splitAssignment(flag, text, "alpha=0.3,0.5,0.8");
  return withEntry(flag, earlier, name, gridValues(name, readSweptValues(`${flag} ${name}`, values)));
}

const FLAGS = {
  ...COMPARE_OPTIONS,
  exact: { ...COMPARE_OPTIONS.exact, placeholder: "name=formula", repeatable: true, read: readExact },
  vary: { ...COMPARE_OPTIONS.vary, placeholder: "name=values", repeatable: true, read: readVaried },
  include: {
    type: NAMES,
    help: COMPARE_OPTIONS.include.help,
    placeholder: "file",
    repeatable: true,
    reads: (paths: string[]) => paths,
    read: (_: string, path: string, earlier: readonly string[] = []) => [...earlier, path],
  },
  suite: { type: SWITCH, help: "run the built-in test problems, in place of a model" },
  ...MODEL_FLAGS,
  ...outputFlags(),
  ...PLOT_FLAGS,
} satisfies FlagTable;

type Flags = OptionsOf<typeof FLAGS>;

function loadResults(path: string): ResultTable {
  const warnings: Diagnostic[] = [];
  try {
    return { name: basename(path, extname(path)), ...readResults(chunksOf(path), warnings) };
  } catch (error) {
    throw inFile(path, error);
  } finally {
    warnOf(textsOf(warnings));
  }
}

async function run([name]: readonly string[], flags: Flags): Promise<void> {
  if ((name === undefined) !== (flags.suite === true)) throw new OptionError("give either a model or --suite.");
  if (flags.suite && flags.exact)
    throw new OptionError("the problems of --suite have their own --exact. Leave it out.");
  const asTable = wantsJson(flags) || flags.out !== undefined;
  const model = flags.suite ? undefined : await loadModel(name, flags);
  const given = pickOptions(COMPARE_OPTIONS, { ...flags, include: flags.include?.map(loadResults) });
  const options = { ...given, onProgress: showProgress() };
  const comparison = model ? compare(model, options) : compareSuite(options);
  clearProgress();
  warnOf(comparison.warnings);
  if (flags.plot !== undefined) await writePlot(flags, compareFigure(comparison));
  if (asTable) await writeTable((wantsTex(flags) ? printedTable : comparisonTable)(comparison), flags);
  else await print(compareReport(comparison, spelling));
}

export const compareCommand: Subcommand<typeof FLAGS> = {
  name: "compare",
  description: "measure each method's error against time, or against the step with its observed order",
  arguments: { "[model]": MODEL_ARGUMENT["<model>"] },
  flags: FLAGS,
  examples: [
    "relaxation --methods collocation,pece --seconds 1 --plot methods.svg",
    "spiral --steps 3,6,12 --methods hat --exact 'y1=exp(t)*sin(t)' --norm l2",
    "--suite --methods l1,bdf2 --out suite.tex",
  ],
  run,
};
