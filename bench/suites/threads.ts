// A short sweep, in which each thread's cold start still counts.
import { formatTime, inTurns, printTable, verdict } from "../measure.js";
import { sweepTimer } from "../sweeps.js";

const timed = sweepTimer({ sample: 3600 });
const [one, two] = inTurns(
  5,
  [1, 2].map((workers) => () => ({ seconds: timed({ workers }) })),
);
printTable(
  "A short sweep of rsv-seirs",
  ["Runs", "1 thread", "2 threads", "Speed-up"],
  [["3,600", formatTime(one.seconds), formatTime(two.seconds), verdict(one.seconds / two.seconds, { atLeast: 1.7 })]],
);
