// Jobs that take seconds, and warm solves, with their targets against release 2.
import { pathToFileURL } from "node:url";
import { BUILDS, RELEASE_2, speedUp } from "../builds.js";
import type { JobName } from "../jobs.js";
import { type Cell, formatTime, measure, printTable } from "../measure.js";
import { probe } from "../probe.js";
import type { JobFigures } from "../probes/large-job.js";

const JOBS: readonly [JobName, string, size: number, target: number][] = [
  ["dailyForcing", "A fit with a year of daily rates", 364, 15],
  ["delays", "50 delays", 50, 8],
  ["delayedFit", "A fit of a delayed logistic", 60, 8],
  ["states", "20,000 indexed states", 20_000, 4],
  ["lockdown", "An SEIR lockdown that slides", 400, 20],
];
const WARM = [
  ["hiv-screening-delay", 2],
  ["rsv-seirs", 1.5],
] as const;

const row = (label: string, [now, before]: number[], atLeast: number): Cell[] => [
  label,
  formatTime(now),
  ...(before ? [formatTime(before), speedUp(before / now, { atLeast }, RELEASE_2)] : []),
];

const rows = JOBS.map(([name, label, size, target]) =>
  row(
    label,
    BUILDS.map(({ dist }) => probe<JobFigures>("job", { dist, name, size }).seconds),
    target,
  ),
);
const libraries: typeof import("fracsolve")[] = await Promise.all(
  BUILDS.map(({ dist }) => import(pathToFileURL(`${dist}/index.js`).href)),
);
for (const [name, target] of WARM) {
  const solves = Object.fromEntries(libraries.map(({ models, solve }, k) => [k, () => solve(models[name])]));
  rows.push(row(`Warm ${name}`, Object.values(await measure(solves, { seconds: 1.5 })), target));
}
printTable("Slow jobs", ["Job", ...BUILDS.map(({ name }) => name), ...(BUILDS.length > 1 ? ["Speed-up"] : [])], rows);
