// Time and peak memory of so many steps of nsfd, after a short run to warm up.
import { models, solve } from "fracsolve";
import { answer, peakMegabytes, timeOnce } from "../probe.js";

export interface LongRun {
  readonly seconds: number;
  readonly megabytes: number;
}

await answer((steps: number): LongRun => {
  const run = (count: number) => solve(models["hiv-endemic"], { method: "nsfd", steps: count, samples: 501 });
  run(3e5);
  return { seconds: timeOnce(() => run(steps)), megabytes: peakMegabytes() };
});
