// The first solve in a process by odex, and then warm ones.
import { answer, timeWarm } from "../probe.js";
import { errorOf, type Reference } from "../reference.js";
import { loadOdex, solveByOdex } from "../rsv-by-hand.js";

export interface OdexQuestion {
  readonly rtol: number;
  readonly warmSeconds: number;
  readonly reference: Reference;
}

await answer(({ rtol, warmSeconds, reference }: OdexQuestion) => {
  const began = performance.now();
  const odex = loadOdex();
  const loaded = performance.now();
  const run = () => solveByOdex(odex, rtol, reference.times);
  const solution = run();
  const first = (performance.now() - loaded) / 1000;
  return {
    load: (loaded - began) / 1000,
    first,
    warm: timeWarm(run, warmSeconds),
    error: errorOf(solution, reference),
  };
});
