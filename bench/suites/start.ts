// What one answer costs: the first solve in a process beside a warm one, and the whole command.
import { execFileSync } from "node:child_process";
import { models } from "fracsolve";
import { BUILDS, CURRENT, EARLIER, RELEASE_2, speedUp } from "../builds.js";
import { type Cell, formatRatio, formatTime, inTurns, printTable, timeOnce, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { SolveFigures, SolveQuestion } from "../probes/solve.js";
import { referenceOf } from "../reference.js";

const reference = referenceOf("rsv-seirs");
const question = {
  source: models["rsv-seirs"].source ?? "",
  options: { rtol: 1e-9, times: reference.times },
  reference,
};
const solves = inTurns(
  15,
  BUILDS.map(
    ({ dist, entry }) =>
      () =>
        probe<SolveFigures>("solve", { ...question, dist, entry, warmSeconds: 1 } satisfies SolveQuestion),
  ),
);
const rows = solves.map(({ error, load, parse, first, warm }, k): Cell[] => [
  BUILDS[k].name,
  error.toExponential(1),
  ...[load, parse, first - parse, first, warm].map(formatTime),
]);
if (EARLIER) {
  const [now, then] = solves;
  rows.push([
    "Speed-up",
    "",
    speedUp(then.load / now.load),
    speedUp(then.parse / now.parse),
    speedUp((then.first - then.parse) / (now.first - now.parse), { atLeast: 3.5 }),
    speedUp(then.first / now.first),
    speedUp(then.warm / now.warm, { atLeast: 2 }),
  ]);
}
printTable(
  "rsv-seirs at rtol 1e-9",
  ["Build", "Error", "Import", "Parsing", "First solve", "The two together", "Warm solve"],
  rows,
);

const entries = [
  { name: "fracsolve/solver", dist: CURRENT.dist, entry: "solver.js" },
  ...BUILDS.map(({ name, dist, entry }) => ({ name: `fracsolve, ${name}`, dist, entry })),
];
const starts = inTurns(
  21,
  entries.map(({ dist, entry }) => () => {
    const { load, first } = probe<SolveFigures>("solve", { ...question, dist, entry } satisfies SolveQuestion);
    return { load, whole: load + first };
  }),
);
printTable(
  "Import, parse and first solve",
  ["Entry", "Import", "All three", "Speed-up"],
  starts.map(({ load, whole }, k) => [
    entries[k].name,
    formatTime(load),
    formatTime(whole),
    speedUp(starts[starts.length - 1].whole / whole, k < 2 ? { atLeast: 1.8 } : undefined, RELEASE_2),
  ]),
);

function timeCommand(title: string, settings: NodeJS.ProcessEnv): void {
  const node = (args: string[], more?: NodeJS.ProcessEnv) => () => {
    const env = { ...process.env, ...settings, ...more };
    return { seconds: timeOnce(() => execFileSync(process.execPath, args, { env })) };
  };
  const solve = ["solve", "rsv-seirs"];
  const cases = {
    "node -e 0": node(["-e", "0"]),
    "fracsolve solve rsv-seirs": node([CURRENT.bin, ...solve]),
    "the same, without Node's compile cache": node([CURRENT.bin, ...solve], { NODE_DISABLE_COMPILE_CACHE: "1" }),
    ...(EARLIER && { [`the same, ${EARLIER.name}`]: node([EARLIER.bin, ...solve]) }),
  };
  const times = inTurns(21, Object.values(cases)).map(({ seconds }) => seconds);
  const lines = Object.keys(cases).map((name, k) => {
    const ratio = times[k] / times[0];
    return [name, formatTime(times[k]), k === 1 ? verdict(ratio, { atMost: 1.9 }) : formatRatio(ratio)];
  });
  printTable(title, ["Command", "Time", "Against node -e 0"], lines);
}

timeCommand("The command, from start to exit", {});
// Node reads these certificates at every start, which pads both sides of the ratio and flatters it.
if (process.env.NODE_EXTRA_CA_CERTS) {
  timeCommand("The command, with NODE_EXTRA_CA_CERTS unset", { NODE_EXTRA_CA_CERTS: undefined });
}
