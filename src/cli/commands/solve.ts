import { type Model, quantityNames } from "../../problem/model.js";
import { readContent } from "../../results/figures/content.js";
import { SketchedRun } from "../../results/figures/curves/sketch.js";
import { sketchFigure, sketchFor } from "../../results/figures/solution.js";
import { statsReport, stepsReport, stopReport } from "../../results/reports/solution.js";
import { eventsTable, runDetails, timeTable } from "../../results/tables/solution.js";
import { SOLVE_OPTIONS, type SolveOptions } from "../../solve/options.js";
import { type Run, runOf } from "../../solve/run.js";
import { type Solution, SolveError } from "../../solve/solution.js";
import { chunksOf, pacer } from "../../solve/solve.js";
import { NAMES, type OptionsOf, pickOptions, SWITCH } from "../../support/options.js";
import { formatNumber } from "../../support/rounding.js";
import { outputFile, TABLE_ENDINGS } from "../flags/paths.js";
import { CURVE_FLAGS } from "../flags/plot.js";
import { MODEL_ARGUMENT, MODEL_FLAGS, outputFlags, TIME_FLAGS, timeOptions } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { loadModel } from "../load-model.js";
import { ClosedPipe, TableOutput, writePlot, writeTable } from "../output.js";
import type { Subcommand } from "../subcommand.js";
import { interruptSignal, notify, onWarning, showProgress, warn } from "../terminal.js";

const FLAGS = {
  ...SOLVE_OPTIONS,
  ...MODEL_FLAGS,
  ...TIME_FLAGS,
  ...outputFlags(),
  events: outputFile(TABLE_ENDINGS, "write the events that fired to a .csv, .json, .tex or .parquet file"),
  stats: { type: SWITCH, help: "tell the method, the work done and the estimated error, on standard error" },
  ...CURVE_FLAGS,
  columns: { type: NAMES, help: "the states and derived quantities to print and plot; unset, the states" },
} satisfies FlagTable;

type Flags = OptionsOf<typeof FLAGS>;

function createRun(model: Model, flags: Flags): Run {
  const scrolls = flags.out === undefined && flags.samples === "all" && process.stdout.isTTY;
  const options: SolveOptions = {
    ...pickOptions(SOLVE_OPTIONS, { ...flags, ...timeOptions(flags) }),
    signal: interruptSignal(),
    onWarning,
    onProgress: scrolls ? undefined : showProgress(),
  };
  if (flags.plot === undefined) return runOf(model, options);
  return new SketchedRun(model, options, (run) =>
    sketchFor(run, readContent(model, flags, run.problem.start, run.problem.end), flags),
  );
}

/** Adds the rows up to the first at which a derived quantity is not finite, and throws for that one. */
function addRows(table: TableOutput, chunk: Solution, names: readonly string[]): void {
  try {
    for (const row of timeTable(chunk, names).rows) table.add(row);
  } catch (error) {
    if (error instanceof SolveError) addRows(table, chunk.before(chunk.t.indexOf(error.time)), names);
    throw error;
  }
}

/** Solves, writes the table, and returns the error that ended the run early, if any. */
async function streamRun(run: Run, names: readonly string[], table: TableOutput): Promise<SolveError | undefined> {
  const pause = pacer();
  let failure: SolveError | undefined;
  let read = true;
  // When the table's reader leaves, as `head` does, a plot is still owed.
  const carryOn = (error: unknown): void => {
    if (!(error instanceof ClosedPipe && run instanceof SketchedRun)) throw error;
    read = false;
  };
  try {
    for (const chunk of chunksOf(run.start())) {
      if (read) {
        addRows(table, chunk, names);
        await table.drain().catch(carryOn);
      }
      await pause();
    }
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
    failure = error;
  }
  if (read) await table.finish(!failure, runDetails(run)).catch(carryOn);
  return failure;
}

/** The plot of a run that ended early says so, in its name and on its face, and leaves an existing plot alone. */
function draw({ sketch, problem }: SketchedRun, flags: Flags, failure?: SolveError): Promise<void> {
  const stop = failure && `Incomplete: stopped at t = ${formatNumber(failure.time)} of ${formatNumber(problem.end)}`;
  const title = stop && flags.title ? `${stop}. ${flags.title}` : (stop ?? flags.title);
  return writePlot({ ...flags, title }, sketchFigure(sketch, flags), !failure);
}

async function solve([name]: readonly string[], flags: Flags): Promise<void> {
  const model = await loadModel(name, flags);
  const columns = flags.columns?.filter((column) => column !== "t");
  const names = columns ? quantityNames(model, columns) : model.states;
  const table = new TableOutput(["t", ...names], flags);
  const run = createRun(model, flags);
  if (run.problem.noise && (flags.steps ?? flags.h) === undefined) notify(stepsReport(run.settings.steps as number));
  const failure = await streamRun(run, names, table);
  if (flags.events !== undefined) await writeTable(eventsTable(run.fired), { out: flags.events }, !failure);
  if (run.stopped) notify(stopReport(run));
  if (run instanceof SketchedRun) await draw(run, flags, failure);
  const { fallback } = run.stats;
  if (fallback) warn(`${fallback}; the slower ts back end was used.`);
  if (flags.stats) notify(statsReport(run));
  if (failure) throw failure;
}

export const solveCommand: Subcommand<typeof FLAGS> = {
  name: "solve",
  description: "solve a model, and print CSV",
  arguments: MODEL_ARGUMENT,
  flags: FLAGS,
  examples: [
    "hiv-endemic --plot hiv.svg --out hiv.csv",
    "hiv-endemic --plot hiv.pdf --width 170mm --x-label 'Time (years)' --y-label People",
    "sir.fde --set alpha=0.8 --set gamma=1/7 --times 0,5,10",
    "rsv-seirs --method pece --h 0.001 --columns I",
  ],
  run: solve,
};
