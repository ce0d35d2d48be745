// One of the jobs in a fresh process, by any build, for its time and its peak memory.
import { pathToFileURL } from "node:url";
import type { Job } from "../jobs/common.js";
import { JOBS, type JobQuestion } from "../jobs.js";
import { answer, peakMegabytes } from "../probe.js";

await answer(async ({ dist, name, size }: JobQuestion) => {
  const job: Job = JOBS[name];
  const run = await job(await import(pathToFileURL(`${dist}/index.js`).href), size, dist);
  const began = performance.now();
  await run();
  return { seconds: (performance.now() - began) / 1000, megabytes: peakMegabytes() };
});
