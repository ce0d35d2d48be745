import type { Command } from "commander";

export function addPerturb(program: Command): void {
  program.command("perturb");
}
