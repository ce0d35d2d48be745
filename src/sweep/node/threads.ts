import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { OptionError } from "../../errors.js";
import { checkInteger } from "../../guards.js";
import { type Executor, SweepError, type Task, type TimedBatch } from "./executor.js";

/** Past this, and past the number of cores, threads only use up memory. */
const MOST_THREADS = 64;

/** The number of threads to use: by default, one a core. */
export function countThreads(workers: number | undefined): number {
  const cores = availableParallelism();
  const most = Math.max(MOST_THREADS, cores);
  if (workers === undefined) return cores;
  if (checkInteger("workers", workers, 1) <= most) return workers;
  throw new OptionError(`workers: expected at most ${most}, got ${workers}. This machine has ${cores} cores.`);
}

/** The threads' entry point. A bundler leaves it behind, or renames it and leaves behind what it imports. */
function threadFile(): string {
  const url = import.meta.url?.startsWith("file:") ? new URL("sweep-thread.js", import.meta.url) : undefined;
  if (url?.pathname.endsWith("/sweep-thread.js") && existsSync(url)) return url.href;
  throw new SweepError(
    'cannot start threads, since "fracsolve/node" has been bundled without their file. Mark the package fracsolve as ' +
      'external (esbuild: --external:fracsolve), or import sweep from "fracsolve" to run in one thread.',
  );
}

export async function openThreads(lanes: number): Promise<Executor> {
  const filename = threadFile();
  const { Piscina } = await import("piscina");
  const pool = new Piscina<Task, TimedBatch>({
    filename,
    minThreads: lanes,
    maxThreads: lanes,
    // Node's own flags, such as --input-type, are for the program's entry point and not for ours.
    execArgv: [],
    recordTiming: false,
  });
  // A thread that fails also rejects its task, which is where the failure is reported.
  pool.on("error", () => {});
  return {
    lanes,
    batchMilliseconds: 50,
    run: (task) =>
      pool.run(task).catch((cause: Error) => {
        throw new SweepError(`a worker thread failed: ${cause.message}`, { cause });
      }),
    close: () => pool.destroy(),
  };
}
