// Jobs that need much memory: a PDF of 1,000 curves, a fit to 2.4 million rows, and a dense analysis.
import { writeFileSync } from "node:fs";
import { BUILDS, CURRENT, RELEASE_2, speedUp } from "../builds.js";
import { type JobFigures, timeJob } from "../jobs.js";
import { type Cell, formatTime, inTurns, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { LargeJob } from "../probes/large-job.js";

const run = (job: LargeJob): JobFigures => probe<JobFigures>("large-job", job);
const memory = (megabytes: number, atMost?: number): Cell =>
  atMost ? verdict(megabytes, { atMost }, " MB") : `${Math.round(megabytes)} MB`;

const oscillator = (_: unknown, i: number): string =>
  `x${i}' = -${1 + i / 100}*y${i} - 0.02*x${i}; y${i}' = x${i}; x${i}(0) = 1; y${i}(0) = 0\n`;
const oscillators = `${Array.from({ length: 500 }, oscillator).join("")}t = 0 .. 50`;
const drawn = inTurns(
  3,
  BUILDS.map(
    ({ dist }) =>
      () =>
        run({ dist, source: oscillators }),
  ),
);
printTable(
  "A PDF of 1,000 curves",
  ["Build", "Time", "Memory", "Over this tree"],
  drawn.map(({ seconds, megabytes }, k) => [
    BUILDS[k].name,
    formatTime(seconds),
    memory(megabytes, k === 0 ? 300 : undefined),
    k === 0 ? "" : speedUp(seconds / drawn[0].seconds, { atLeast: 4 }, RELEASE_2),
  ]),
);

/** Writes a noisy decay, and returns the file's name. */
function decayFile(rows: number): string {
  const line = (_: unknown, k: number): string => {
    const t = (10 * (k + 1)) / rows;
    return `${t.toFixed(7)},${(5 * Math.exp(-0.3 * t) + 0.05 * Math.sin(k * k)).toFixed(5)}\n`;
  };
  writeFileSync("build/decay.csv", `t,y\n${Array.from({ length: rows }, line).join("")}`);
  return "build/decay.csv";
}

const DECAY = "k = 1; y' = -k*y; y(0) = 4; t = 0 .. 10";
const tenth = decayFile(240_000);
const small = BUILDS.map(({ dist }) => run({ dist, source: DECAY, data: tenth }));
// Release 2 takes minutes and gigabytes on all the rows.
const large = run({ dist: CURRENT.dist, source: DECAY, data: decayFile(2_400_000) });
printTable(
  "Reading and fitting many rows",
  ["Build", "Rows", "Time", "Memory", "Over this tree at 240,000"],
  [
    ...small.map(({ seconds, megabytes }, k) => [
      BUILDS[k].name,
      "240,000",
      formatTime(seconds),
      memory(megabytes),
      k === 0 ? "" : speedUp(seconds / small[0].seconds),
    ]),
    [
      CURRENT.name,
      "2,400,000",
      formatTime(large.seconds),
      memory(large.megabytes, 1000),
      verdict(large.seconds / small[0].seconds, { atMost: 12 }),
    ],
  ],
);

const dense = BUILDS.map(({ dist }) => timeJob({ dist, name: "analyzeDense", size: 400 }));
printTable(
  "analyze, 400 dense states",
  ["Build", "Time", "Memory", "Over this tree"],
  dense.map(({ seconds, megabytes }, k) => [
    BUILDS[k].name,
    formatTime(seconds),
    memory(megabytes),
    k === 0 ? "" : speedUp(seconds / dense[0].seconds),
  ]),
);
