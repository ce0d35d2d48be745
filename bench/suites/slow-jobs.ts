// Jobs that take seconds, and warm solves, with their targets against release 2.
import { models } from "fracsolve";
import { BUILDS, CURRENT, EARLIER, RELEASE_2, speedUp } from "../builds.js";
import { type JobName, timeJob } from "../jobs.js";
import { type Cell, formatTime, inTurns, printTable, verdict } from "../measure.js";
import { median, probe } from "../probe.js";
import type { SolveFigures, SolveQuestion } from "../probes/solve.js";

const JOBS: readonly [JobName, string, size: number, target: number][] = [
  ["dailyForcing", "A fit with a year of daily rates", 364, 15],
  ["delays", "50 delays", 50, 8],
  ["bifurcatePatches", "bifurcate, 20 patches with a delay", 20, 10],
  ["delayedFit", "A fit of a delayed logistic", 60, 8],
  ["states", "20,000 indexed states", 20_000, 4],
  ["lockdown", "An SEIR lockdown that slides", 400, 20],
];
/** Release 2 is quadratic in these, so it runs only at a tenth of the size. */
const LINEAR: readonly [JobName, string, size: number][] = [
  ["printing", "Printing 5,000 states", 5000],
  ["eventLines", "30,000 `at` lines", 30_000],
  ["functionEvents", "10,000 events of `defineModel`", 10_000],
  ["neurons", "100 neurons that spike", 100],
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

// The earlier build takes long, so it runs once, amid three runs of this tree.
const rows = JOBS.map(([name, label, size, target]) => {
  const [first, before, ...later] = [CURRENT, EARLIER, CURRENT, CURRENT].map((build) =>
    build ? timeJob({ dist: build.dist, name, size }).seconds : 0,
  );
  return row(label, [median([first, ...later]), before], target);
});
for (const [name, target] of WARM) {
  const question = { source: models[name].source ?? "", options: {}, warmSeconds: 4 };
  const solves = BUILDS.map(
    ({ dist }) =>
      () =>
        probe<SolveFigures>("solve", { ...question, dist } satisfies SolveQuestion),
  );
  rows.push(
    row(
      `Warm ${name}`,
      inTurns(3, solves).map(({ warm }) => warm),
      target,
    ),
  );
}
printTable("Slow jobs", ["Job", ...BUILDS.map(({ name }) => name), ...(BUILDS.length > 1 ? ["Speed-up"] : [])], rows);

printTable(
  "Jobs that must be linear",
  ["Job", "Time", "Time over a tenth's", "Memory over a tenth's", ...(EARLIER ? ["Speed-up at a tenth"] : [])],
  LINEAR.map(([name, label, size]) => {
    const [tenth, before] = BUILDS.map(({ dist }) => timeJob({ dist, name, size: size / 10 }));
    const { seconds, megabytes } = timeJob({ dist: CURRENT.dist, name, size });
    return [
      label,
      formatTime(seconds),
      ...[seconds / tenth.seconds, megabytes / tenth.megabytes].map((ratio) => verdict(ratio, { atMost: 12 })),
      ...(before ? [speedUp(before.seconds / tenth.seconds)] : []),
    ];
  }),
);
