import type { NodeSweepOptions } from "fracsolve/node";
import { CURRENT } from "./builds.js";
import { probe } from "./probe.js";
import type { Swept } from "./probes/sweep.js";

const DESIGN: NodeSweepOptions = {
  vary: { alpha: { from: 0.85, to: 1 }, b0: { from: 60, to: 100 }, nu: { from: 30, to: 40 } },
  report: ["max(I)", "argmax(I)", "integral(I)"],
};

type Settings = Partial<NodeSweepOptions>;

/** Returns a function that times a sweep of rsv-seirs. Wherever it runs, its table must be the same. */
export function sweepTimer(study: Settings, { dist } = CURRENT): (where: Settings) => number {
  let first: string | undefined;
  return (where) => {
    const { seconds, table } = probe<Swept>("sweep", { ...DESIGN, ...study, ...where, dist });
    first ??= table;
    if (table !== first) throw new Error("the tables differ");
    return seconds;
  };
}
