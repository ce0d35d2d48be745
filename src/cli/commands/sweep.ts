import type { Command } from "commander";
import { MODEL_HELP } from "../load-model.js";
import { type SweepFlags, withSweepFlags } from "../sweep/flags.js";

export function addSweep(program: Command): void {
  const command = program
    .command("sweep")
    .description("run a model at many parameter values, and print a row for each run")
    .argument("<model>", MODEL_HELP);
  withSweepFlags(command).action(async (name: string, flags: SweepFlags) => {
    const { sweepCommand } = await import("../sweep/run.js");
    await sweepCommand(name, flags);
  });
}
