// One large job in a fresh process, by any build, for its time and its peak memory.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { JobFigures } from "../jobs.js";
import { answer, peakMegabytes } from "../probe.js";

export interface LargeJob {
  readonly dist: string;
  readonly source: string;
  /** A file with the columns t and y, to fit k and y(0) to. Without one, the solution is drawn as a PDF. */
  readonly data?: string;
}

await answer(async ({ dist, source, data }: LargeJob): Promise<JobFigures> => {
  const { fit, parseModel, readData, solve }: typeof import("fracsolve") = await import(
    pathToFileURL(`${dist}/index.js`).href
  );
  const { plotPdf }: typeof import("fracsolve/plot") = await import(pathToFileURL(`${dist}/plot.js`).href);
  const model = parseModel(source);
  const solution = solve(model);
  const began = performance.now();
  if (data === undefined) await plotPdf(solution);
  else
    fit(model, readData(readFileSync(data), { columns: ["y"] }), {
      free: { k: true, "y(0)": true },
      observe: { y: "y" },
    });
  return { seconds: (performance.now() - began) / 1000, megabytes: peakMegabytes() };
});
