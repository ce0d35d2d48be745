// A short sweep, in which each thread's cold start still counts.
import { BUILDS, RELEASE_2, speedUp } from "../builds.js";
import { formatRatio, formatTime, inTurns, printTable, verdict } from "../measure.js";
import { sweepTimer } from "../sweeps.js";

const timers = BUILDS.map((build) => sweepTimer({ sample: 3600 }, build));
const times = inTurns(
  5,
  timers.map((timed) => () => ({ one: timed({ workers: 1 }), two: timed({ workers: 2 }) })),
);
printTable(
  "3,600 runs of rsv-seirs",
  ["Build", "1 thread", "2 threads", "Speed-up", "2 threads, over this tree"],
  times.map(({ one, two }, k) => [
    BUILDS[k].name,
    formatTime(one),
    formatTime(two),
    k === 0 ? verdict(one / two, { atLeast: 1.7 }) : formatRatio(one / two),
    k === 0 ? "" : speedUp(two / times[0].two, { atLeast: 2.2 }, RELEASE_2),
  ]),
);
