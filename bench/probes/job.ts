// One of the jobs in a fresh process, by any build, for its time and its peak memory.
import { pathToFileURL } from "node:url";
import { JOBS, type JobName } from "../jobs.js";
import { answer, peakMegabytes } from "../probe.js";

export interface JobQuestion {
  readonly dist: string;
  readonly name: JobName;
  readonly size: number;
}

await answer(async ({ dist, name, size }: JobQuestion) => {
  const run = JOBS[name](await import(pathToFileURL(`${dist}/index.js`).href), size);
  const began = performance.now();
  await run();
  return { seconds: (performance.now() - began) / 1000, megabytes: peakMegabytes() };
});
