import { inspect } from "node:util";
import { Command, CommanderError } from "commander";
import { DataError, ModelError, OptionError } from "../errors.js";
import { SolveError } from "../solve/solution.js";
import { WriteError } from "./files.js";
import { ClosedPipe } from "./output.js";
import { clearProgress, INTERRUPTED, notify, standardStream } from "./terminal.js";

/** Set by the build, from package.json. */
declare const VERSION: string;

const [DONE, FAILED, BAD_INPUT] = [0, 1, 2];

/** Reports an error, and returns the exit status. Only a fault of the program itself shows a stack trace. */
function report(error: unknown): number {
  if (error instanceof ClosedPipe) return DONE;
  if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : BAD_INPUT;
  const badInput = error instanceof ModelError || error instanceof OptionError || error instanceof DataError;
  if (!badInput && !(error instanceof SolveError || error instanceof WriteError)) {
    notify(inspect(error));
    process.exit(FAILED);
  }
  notify(`error: ${error.message}`);
  if (badInput) return BAD_INPUT;
  return error instanceof SolveError && error.code === "aborted" ? INTERRUPTED : FAILED;
}

export type AddCommand = (program: Command) => void;

/** Runs the command that the arguments name, and sets the exit status. */
export async function runProgram(commands: readonly AddCommand[]): Promise<void> {
  const program = new Command("fracsolve")
    .description("Solve, analyse, fit and sweep fractional-order (Caputo) differential equations.")
    .version(VERSION)
    .configureOutput({
      writeOut: (text) => standardStream("stdout").write(text),
      writeErr: (text) => notify(text.trimEnd()),
    })
    .exitOverride();
  for (const add of commands) add(program);
  try {
    const { node } = process.versions;
    if (Number.parseInt(node, 10) < 20) throw new OptionError(`fracsolve needs Node 20 or later, and this is ${node}.`);
    await program.parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  } finally {
    clearProgress();
  }
}
