// Time and peak memory of a model's solve to an end, after a run to warm up.
import { parseModel, solve } from "fracsolve";
import { answer, peakMegabytes, timeOnce } from "../probe.js";

export type SpanFigures = Record<"seconds" | "megabytes", number>;

await answer(({ source, tEnd }: { source: string; tEnd: number }): SpanFigures => {
  const model = parseModel(source);
  solve(model, { tEnd: 2000, samples: 501 });
  return { seconds: timeOnce(() => solve(model, { tEnd, samples: 501 })), megabytes: peakMegabytes() };
});
