import type { Command } from "commander";
import { withWorkersFlag } from "../sweep/flags.js";
import { interruptSignal, notify } from "../terminal.js";

export function addWorker(program: Command): void {
  const command = program
    .command("worker")
    .description("serve the sweeps that are started with the same --queue, until stopped")
    .requiredOption("--queue <redis://…>", "the address of the Redis server");
  withWorkersFlag(command).action(async ({ queue, workers }: { queue: string; workers?: number }) => {
    const { serveQueue } = await import("../../sweep/node/worker.js");
    try {
      await serveQueue({ queue, workers, signal: interruptSignal(), log: notify });
    } finally {
      // A connection to a frozen server would keep the process alive.
      setTimeout(() => process.exit(), 200).unref();
    }
  });
}
