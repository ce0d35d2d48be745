// A million sparse indexed states, against a tenth of them. Release 2 refuses more than 20,000.
import { totalmem } from "node:os";
import { CURRENT } from "../builds.js";
import { type JobFigures, timeJob } from "../jobs.js";
import { formatTime, printTable, verdict } from "../measure.js";

const SIZES = [100_000, 1_000_000];
const GIGABYTES = 8;

if (Math.min(totalmem(), process.constrainedMemory() || Infinity) >= GIGABYTES * 1e9) {
  const runs = SIZES.map((size) => timeJob({ dist: CURRENT.dist, name: "states", size }));
  const growth = (figure: keyof JobFigures) => verdict(runs[1][figure] / runs[0][figure], { atMost: 12 });
  printTable(
    "Sparse indexed states, with parsing",
    ["States", "Time", "Memory"],
    [
      ...runs.map(({ seconds, megabytes }, k) => [
        SIZES[k].toLocaleString("en"),
        formatTime(seconds),
        `${Math.round(megabytes)} MB`,
      ]),
      ["Ten times the states", growth("seconds"), growth("megabytes")],
    ],
  );
} else console.log(`\nThe suite million was SKIPPED: it needs ${GIGABYTES} GB of memory.`);
