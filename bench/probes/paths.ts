// The peak memory of an ensemble whose runs are streamed.
import { parseModel, sweepRuns } from "fracsolve";
import { answer, peakMegabytes } from "../probe.js";

await answer((paths: number) => {
  const model = parseModel("noise W; D^0.8 y = -y + 0.3*y*W'; y(0) = 1; t = 0 .. 1");
  for (const { status } of sweepRuns(model, { paths, steps: 50 })) if (status !== "ok") throw new Error(status);
  return peakMegabytes();
});
