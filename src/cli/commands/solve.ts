import { type Model, mainQuantities, quantityNames } from "../../problem/model.js";
import type { Problem } from "../../problem/problem.js";
import { isAxis } from "../../problem/space/space.js";
import { readContent } from "../../results/figures/content.js";
import { SketchedRun } from "../../results/figures/curves/sketch.js";
import { sketchFigure, sketchFor } from "../../results/figures/solution.js";
import { statsReport, stepsReport, stopReport } from "../../results/reports/solution.js";
import { readsFor } from "../../results/space/sketch.js";
import { coordinateColumns } from "../../results/space/table.js";
import { eventsTable, runDetails, timeTable } from "../../results/tables/solution.js";
import { Chunks } from "../../solve/chunks.js";
import { SOLVE_OPTIONS, type SolveOptions } from "../../solve/options.js";
import { Run } from "../../solve/run.js";
import { columnName } from "../../solve/sensitivities/equations.js";
import { problemFor } from "../../solve/settings.js";
import { type Solution, SolveError } from "../../solve/solution.js";
import { pacer } from "../../solve/solve.js";
import { UnaliasedSampler } from "../../solve/unaliased.js";
import { Archive } from "../../support/archive.js";
import { OptionError } from "../../support/errors.js";
import { pickOptions } from "../../support/options.js";
import { formatNumber } from "../../support/rounding.js";
import { INPUT_FILE_FLAGS } from "../flags/inputs.js";
import { MODEL_ARGUMENT } from "../flags/shared.js";
import { loadModel } from "../load-model.js";
import { ClosedPipe, TableOutput, writePlot, writeTable } from "../output.js";
import type { Checkpoint, Request } from "../solve/checkpoint.js";
import { SOLVE_FLAGS, type SolveFlags } from "../solve/flags.js";
import { rowsFor, scheduleOf } from "../solve/rows.js";
import type { Subcommand } from "../subcommand.js";
import { interruptSignal, killable, notify, onWarning, showProgress, warn } from "../terminal.js";

/** What the flags ask for, with what a checkpoint knows of the run that it goes on with. */
async function readRequest(model: Model, flags: SolveFlags, checkpoint?: Checkpoint): Promise<[Problem, Request]> {
  const { times, samples, after, inputs: files, ...rest } = flags;
  const reading = pickOptions(INPUT_FILE_FLAGS, flags);
  const inputs =
    (files ?? flags.hold) && (await (await import("../load-inputs.js")).loadInputs(flags, reading, model.span[0]));
  const given = pickOptions(SOLVE_OPTIONS, { ...rest, inputs });
  const options = checkpoint?.optionsFor(given) ?? given;
  const problem = problemFor(model, options);
  const columns = flags.columns?.filter((column) => !isAxis(column, model.space));
  const own = columns ? quantityNames({ ...model, derived: problem.derived }, columns) : mainQuantities(model);
  const derivatives = problem.sensitivities?.parameters.flatMap((parameter) =>
    own.map((name) => columnName(name, parameter)),
  );
  const known = new Set(problem.derived);
  const names = [...own, ...(derivatives?.filter((name) => known.has(name)) ?? [])];
  const request = { options, names, rows: rowsFor(flags, problem), rowFlags: { times, samples, after } };
  return [problem, checkpoint?.requestFor(request) ?? request];
}

function createRun(problem: Problem, request: Request, flags: SolveFlags, checkpoint?: Checkpoint): Run {
  const scrolls = flags.out === undefined && flags.samples === "all" && process.stdout.isTTY;
  const onProgress = scrolls ? undefined : showProgress();
  const options: SolveOptions = { ...request.options, signal: interruptSignal(), onWarning, onProgress };
  const settings = { ...checkpoint?.settingsFor(problem, options), schedule: scheduleOf(request.rows, problem) };
  if (flags.plot === undefined) return killable(() => new Run(problem, options, 1, settings));
  const { states, shown, derived, start, end } = problem;
  const quantities = { states: states.slice(0, shown), derived, space: problem.space?.mesh };
  const content = { ...readContent(quantities, flags, start, end), times: request.rows.times, points: flags.points };
  return killable(
    () =>
      new SketchedRun(problem, options, (run) => sketchFor(run, content, flags), { ...settings, ...readsFor(content) }),
  );
}

/** Adds the rows from the time `after` on, up to the first at which a derived quantity is not finite, and throws for that one. */
function addRows(table: TableOutput, chunk: Solution, names: readonly string[], after: number): void {
  try {
    for (const row of timeTable(chunk, names).rows) if ((row[0] as number) >= after) table.add(row);
  } catch (error) {
    if (error instanceof SolveError) addRows(table, chunk.before(chunk.t.indexOf(error.time)), names, after);
    throw error;
  }
}

/** Solves, writes the table, and returns the error that ended the run early, if any. */
async function streamRun(
  run: Run,
  request: Request,
  table: TableOutput,
  checkpoint?: Checkpoint,
): Promise<SolveError | undefined> {
  const pause = pacer();
  let failure: SolveError | undefined;
  let read = true;
  // When the table's reader leaves, as `head` does, a plot is still owed.
  const carryOn = (error: unknown): void => {
    if (!(error instanceof ClosedPipe && run instanceof SketchedRun)) throw error;
    read = false;
  };
  const { names, rows } = request;
  const saved = checkpoint?.saved;
  run.start(saved && new Archive(saved.run));
  const chunks = new Chunks(run, rows.spacing && rows.refines ? new UnaliasedSampler(rows.spacing, run) : undefined);
  if (saved) chunks.persist(new Archive(saved.chunks));
  try {
    for (const chunk of chunks) {
      if (read) {
        addRows(table, chunk, names, rows.after);
        await table.drain().catch(carryOn);
        await checkpoint?.update(request, run, chunks, table);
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
function draw({ sketch, problem }: SketchedRun, flags: SolveFlags, failure?: SolveError): Promise<void> {
  const stop = failure && `Incomplete: stopped at t = ${formatNumber(failure.time)} of ${formatNumber(problem.end)}`;
  const title = stop && flags.title ? `${stop}. ${flags.title}` : (stop ?? flags.title);
  return writePlot({ ...flags, title }, sketchFigure(sketch, flags), !failure);
}

async function solve([name]: readonly string[], flags: SolveFlags): Promise<void> {
  const model = await loadModel(name, flags);
  if (flags.resume && flags.checkpoint === undefined) throw new OptionError("--resume needs the file of --checkpoint.");
  const checkpoint =
    flags.checkpoint === undefined
      ? undefined
      : await (await import("../solve/checkpoint.js")).Checkpoint.open(model, flags, flags.checkpoint);
  const [problem, request] = await readRequest(model, flags, checkpoint);
  const run = createRun(problem, request, flags, checkpoint);
  const table = new TableOutput(["t", ...coordinateColumns(model.space, request.names), ...request.names], flags);
  checkpoint?.attach(table);
  if (problem.noise && !checkpoint?.saved && (request.options.steps ?? request.options.h) === undefined)
    notify(stepsReport(run.settings.steps as number));
  const failure = await streamRun(run, request, table, checkpoint);
  if (flags.events !== undefined) await writeTable(eventsTable(run.fired), { out: flags.events }, !failure);
  if (run.stopped) notify(stopReport(run));
  if (run instanceof SketchedRun) await draw(run, flags, failure);
  const { fallback } = run.stats;
  if (fallback) warn(`${fallback}; the slower ts back end was used.`);
  if (flags.stats) notify(statsReport(run));
  if (failure) throw failure;
}

export const solveCommand: Subcommand<typeof SOLVE_FLAGS> = {
  name: "solve",
  description: "solve a model, and print CSV",
  arguments: MODEL_ARGUMENT,
  flags: SOLVE_FLAGS,
  examples: [
    "hiv-endemic --plot hiv.svg --out hiv.csv",
    "hiv-endemic --plot hiv.pdf --width 170mm --x-label 'Time (years)' --y-label People",
    "sir.fde --set alpha=0.8 --set gamma=1/7 --times 0,5,10",
    "rsv-seirs --method pece --h 0.001 --columns I",
    "rsv-seirs --t-end 50 --out rsv.csv --checkpoint rsv.state --resume",
  ],
  run: solve,
};
