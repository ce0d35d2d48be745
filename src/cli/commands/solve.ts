import type { Command } from "commander";
import { SolveError } from "../../errors.js";
import { quantityName } from "../../model/model.js";
import { Run } from "../../solve/run.js";
import type { Solution } from "../../solve/solution.js";
import { chunksOf, pacer } from "../../solve/solve.js";
import {
  nameList,
  type OutputFlags,
  type SolverFlags,
  solverOptions,
  type TimeFlags,
  timeOptions,
  withOutputFlags,
  withSolverFlags,
  withTimeFlags,
} from "../flags.js";
import { loadModel, MODEL_HELP } from "../load-model.js";
import { TableOutput } from "../output.js";
import { interruptSignal, notify, progressBar, warn } from "../terminal.js";

interface Flags extends SolverFlags, TimeFlags, OutputFlags {
  readonly columns?: string[];
  readonly json?: boolean;
  readonly stats?: boolean;
}

function addRows(table: TableOutput, chunk: Solution, names: readonly string[]): void {
  const columns = [chunk.t, ...names.map((name) => chunk.get(name))];
  const row = columns.map(() => 0);
  for (let k = 0; k < chunk.t.length; k++) {
    for (let c = 0; c < columns.length; c++) row[c] = columns[c][k];
    table.add(row);
  }
}

async function solveCommand(name: string, flags: Flags): Promise<void> {
  const model = await loadModel(name);
  const names =
    flags.columns?.filter((column) => column !== "t").map((column) => quantityName(model, column)) ?? model.states;
  const table = new TableOutput(["t", ...names], flags.out, flags.json);
  const bar = progressBar();
  const run = new Run(model, {
    ...solverOptions(flags),
    ...timeOptions(flags),
    signal: interruptSignal(),
    onWarning: warn,
    onProgress:
      flags.out === undefined && process.stdout.isTTY && flags.samples === "all"
        ? undefined
        : ({ fraction }) => bar(fraction),
  });
  const pause = pacer();
  let failure: SolveError | undefined;
  try {
    for (const chunk of chunksOf(run.start())) {
      addRows(table, chunk, names);
      await table.drain();
      await pause();
    }
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
    failure = error;
  }
  const { stats, problem } = run;
  await table.finish(!failure, { params: problem.params, stats, warnings: problem.warnings });
  if (stats.fallback) warn(`${stats.fallback}; the slower ts back end was used.`);
  if (flags.stats)
    notify(
      Object.entries(stats)
        .map((entry) => entry.join(": "))
        .join(", "),
    );
  if (failure) throw failure;
}

export function addSolve(program: Command): void {
  const command = program.command("solve").description("solve a model, and print CSV").argument("<model>", MODEL_HELP);
  withOutputFlags(withTimeFlags(withSolverFlags(command)))
    .option("--columns <names>", "the states and derived quantities to print: I,force", nameList)
    .option("--json", "print JSON")
    .option("--stats", "tell the method, the back end and the work done, on standard error")
    .action(solveCommand);
}
