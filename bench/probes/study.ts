// The time and the memory of one analysis or one diagram, in a given build.
import { pathToFileURL } from "node:url";
import type * as Library from "fracsolve";
import { answer, peakMegabytes, timeOnce } from "../probe.js";

await answer(async ({ dist, text, vary }: { dist: string; text: string; vary?: Library.BifurcateOptions["vary"] }) => {
  const { analyze, bifurcate, parseModel }: typeof Library = await import(pathToFileURL(`${dist}/index.js`).href);
  const seconds = timeOnce(() => (vary ? bifurcate(parseModel(text), { vary }) : analyze(parseModel(text))));
  return { seconds, megabytes: peakMegabytes() };
});
