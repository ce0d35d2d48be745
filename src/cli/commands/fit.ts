import type { Command } from "commander";
import { type ReadOptions, readData } from "../../data/read.js";
import { DataError, OptionError } from "../../errors.js";
import { fit } from "../../fit/fit.js";
import type { Bounds, Data, FitOptions, FitResult } from "../../fit/types.js";
import { LIMITS } from "../../limits.js";
import { fitFigure } from "../../plot/figures/fit.js";
import { checkWritable, readBytes, statOf, writeWhole } from "../files.js";
import {
  numberFlag,
  type OutputFlags,
  parseNumber,
  repeated,
  type SolverFlags,
  solverOptions,
  splitAssignment,
  withOutputFlags,
  withSolverFlags,
} from "../flags.js";
import { loadModel, MODEL_HELP } from "../load-model.js";
import { isJsonPath, print, TableOutput, writePlot } from "../output.js";
import { fitJson, fitReport, residualTable } from "../reports/fit.js";
import { clearProgress, progressBar, warn } from "../terminal.js";

interface Flags
  extends SolverFlags,
    OutputFlags,
    Omit<ReadOptions, "columns">,
    Pick<FitOptions, "likelihood" | "starts" | "seed"> {
  readonly free?: string[];
  readonly observe?: string[];
  readonly weight?: string[];
  readonly save?: string;
  readonly json?: boolean;
}

function uniqueEntries<T>(flag: string, entries: readonly [string, T][]): Record<string, T> {
  const twice = entries.find(([name], k) => entries.findIndex(([other]) => other === name) < k);
  if (twice) throw new OptionError(`${flag}: ${twice[0]} is given twice. Keep one.`);
  return Object.fromEntries(entries);
}

function parseFree(text: string): [string, Bounds | true] {
  if (!text.includes("=")) return [text.trim(), true];
  const [name, range] = splitAssignment("--free", text, "beta=0.1..5");
  const ends = range.split("..");
  if (ends.length !== 2 || range.includes("...")) {
    throw new OptionError(
      `--free ${name}: expected bounds, as in 0.1..5, got "${range}". --set gives a starting value.`,
    );
  }
  const [lower, upper] = ends.map(numberFlag(`--free ${name}`));
  return [name, [lower, upper]];
}

/** Splits at the first "=" outside brackets, as a formula may hold comparisons. A name alone is its own column. */
function parseObserve(texts: readonly string[]): Record<string, string[]> {
  const observe = new Map<string, string[]>();
  for (const text of texts) {
    let depth = 0;
    const at = text.split("").findIndex((character) => {
      depth += Number(character === "(") - Number(character === ")");
      return character === "=" && depth <= 0;
    });
    const [quantity, column] = (at < 0 ? [text, text] : [text.slice(0, at), text.slice(at + 1)]).map((s) => s.trim());
    if (quantity === "" || column === "" || (at < 0 && text.includes("="))) {
      throw new OptionError(`--observe: expected quantity=column, as in I=cases, got "${text}".`);
    }
    const columns = observe.get(quantity) ?? [];
    if (columns.includes(column)) throw new OptionError(`--observe: ${text} is given twice. Keep one.`);
    observe.set(quantity, [...columns, column]);
  }
  return Object.fromEntries(observe);
}

function parseWeight(text: string): [string, number] {
  const [column, weight] = splitAssignment("--weight", text, "deaths=100");
  return [column, parseNumber(`--weight ${column}`, weight)];
}

function fitOptions(flags: Flags): FitOptions {
  const { free, observe, weight = [], likelihood, starts, seed } = flags;
  if (!free) throw new OptionError("say what to fit, as in --free beta=0.1..5.");
  if (!observe) throw new OptionError("say which quantity follows which column, as in --observe I=cases.");
  // A comma before a digit is a decimal one, which gets its own advice.
  const listed = free.flatMap((text) => text.split(/,(?!\d|[^[]*\])/));
  return {
    ...solverOptions(flags),
    free: uniqueEntries("--free", listed.map(parseFree)),
    observe: parseObserve(observe),
    weights: uniqueEntries("--weight", weight.map(parseWeight)),
    likelihood,
    starts,
    seed,
  };
}

async function loadData(path: string, columns: string[], flags: Flags): Promise<Data> {
  const { time, timeUnit, dateFormat, decimal } = flags;
  const input = statOf(path);
  for (const target of [flags.out, flags.save, flags.plot]) {
    const output = target === undefined ? undefined : statOf(target);
    if (output && output.ino === input?.ino && output.dev === input.dev) {
      throw new OptionError(`${target} is the data file, and would be overwritten. Choose another name.`);
    }
  }
  return readData(await readBytes(path, LIMITS.dataBytes), { columns, time, timeUnit, dateFormat, decimal });
}

async function writeFiles(result: FitResult, { save, out, plot, timeUnit }: Flags): Promise<void> {
  if (save !== undefined) await writeWhole(save, result.source ?? "");
  if (out !== undefined && isJsonPath(out)) await writeWhole(out, fitJson(result));
  else if (out !== undefined) {
    const [columns, ...rows] = residualTable(result);
    const table = new TableOutput(columns.map(String), out);
    for (const row of rows) table.add(row);
    await table.finish(true);
  }
  if (plot !== undefined) await writePlot(plot, fitFigure(result, timeUnit ?? "day"));
}

async function fitCommand(name: string, path: string, flags: Flags): Promise<void> {
  const options = fitOptions(flags);
  if (flags.save !== undefined) checkWritable("--save", flags.save, [".fde"]);
  if (name === "-" && path === "-") throw new OptionError("the model and the data cannot both be standard input.");
  const model = await loadModel(name, flags);
  const bar = progressBar();
  let result: FitResult;
  try {
    const data = await loadData(path, Object.values(options.observe).flat(), flags);
    result = fit(model, data, { ...options, onProgress: ({ fraction }) => bar(fraction) });
  } catch (error) {
    throw error instanceof DataError && path !== "-" ? new DataError(`${path}: ${error.message}`) : error;
  }
  clearProgress();
  // The files come first, as a reader of the report may hang up. The report follows even if one of them fails.
  try {
    await writeFiles(result, flags);
  } finally {
    await print(flags.json ? fitJson(result) : fitReport(result)).finally(() => result.warnings.forEach(warn));
  }
}

export function addFit(program: Command): void {
  const command = program
    .command("fit")
    .description("fit orders and parameters to data, and compare with order 1")
    .argument("<model>", MODEL_HELP)
    .argument("<data>", "a CSV file with a header row, or - for standard input")
    .option("--free <name=low..high>", "fit this parameter, order or initial value (repeatable)", repeated)
    .option("--observe <quantity=column>", "I=in_bed, 'k*I=cases' or 'increase(C)=cases' (repeatable)", repeated)
    .option("--weight <column=w>", "multiply a column's squared residuals by w (repeatable)", repeated)
    .option("--likelihood <name>", "normal (least squares; default), or poisson for counts")
    .option("--time <column>", "the column of times or dates (default: the first)")
    .option("--time-unit <unit>", "the model's unit of time, for dates: day (default), week, month, year")
    .option("--date-format <order>", "dmy, mdy, ymd or serial, where the dates leave a doubt")
    .option("--decimal <mark>", "point or comma, where the numbers leave a doubt")
    .option("--starts <n>", "the number of searches (default: until several agree)", numberFlag("--starts"))
    .option("--seed <n>", "chooses the starting points (default: 1)", numberFlag("--seed"))
    .option("--save <file.fde>", "write the model with the fitted values")
    .option("--json", "print JSON");
  withSolverFlags(withOutputFlags(command)).action(fitCommand);
}
