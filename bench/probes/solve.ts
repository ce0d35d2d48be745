// The first solve in a process, by any build of the library, and then warm ones.
import { pathToFileURL } from "node:url";
import type { SolveOptions } from "fracsolve";
import { answer, peakMegabytes, timeWarm } from "../probe.js";
import { errorOf, type Reference } from "../reference.js";

export interface SolveQuestion {
  readonly dist: string;
  /** The file to import from it; unset, index.js. */
  readonly entry?: string;
  readonly source: string;
  readonly options: SolveOptions;
  /** Without this, no time is spent on warm solves. */
  readonly warmSeconds?: number;
  /** Without this, the error is given as 0. */
  readonly reference?: Reference;
}

/** Times are in seconds. `first` includes `parse`, but not `load`. */
export type SolveFigures = Record<"load" | "parse" | "first" | "warm" | "megabytes" | "steps" | "error", number>;

await answer(async (question: SolveQuestion): Promise<SolveFigures> => {
  const { dist, entry = "index.js", source, options, warmSeconds, reference } = question;
  const began = performance.now();
  const { parseModel, solve }: typeof import("fracsolve") = await import(pathToFileURL(`${dist}/${entry}`).href);
  const loaded = performance.now();
  const model = parseModel(source);
  const parsed = performance.now();
  const solution = solve(model, options);
  const solved = performance.now();
  return {
    load: (loaded - began) / 1000,
    parse: (parsed - loaded) / 1000,
    first: (solved - loaded) / 1000,
    megabytes: peakMegabytes(),
    warm: warmSeconds ? timeWarm(() => solve(model, options), warmSeconds) : 0,
    steps: solution.stats.steps,
    error: reference ? errorOf(solution, reference) : 0,
  };
});
