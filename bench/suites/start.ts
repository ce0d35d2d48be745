// What one answer costs: the first solve in a process beside a warm one, and the whole command.
import { execFileSync } from "node:child_process";
import { models } from "fracsolve";
import { BUILDS, EARLIER, speedUp } from "../builds.js";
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
  7,
  BUILDS.map(
    ({ dist }) =>
      () =>
        probe<SolveFigures>("solve", { ...question, dist, warmSeconds: 1 } satisfies SolveQuestion),
  ),
);
const rows = solves.map(({ error, load, first, warm }, k): Cell[] => [
  BUILDS[k].name,
  error.toExponential(1),
  ...[load, first, warm].map(formatTime),
]);
if (EARLIER) {
  const [now, then] = solves;
  rows.push([
    "Speed-up",
    "",
    speedUp(then.load / now.load),
    speedUp(then.first / now.first, { atLeast: 3.5 }),
    speedUp(then.warm / now.warm, { atLeast: 2 }),
  ]);
}
printTable("rsv-seirs at rtol 1e-9", ["Build", "Error", "Import", "Parse and first solve", "Warm solve"], rows);

/** Node reads these certificates at every start, which would pad both sides of the ratio and flatter it. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
const node =
  (...args: string[]) =>
  () => ({ seconds: timeOnce(() => execFileSync(process.execPath, args, { env })) });
const [bare, ...commands] = inTurns(31, [
  node("-e", "0"),
  ...BUILDS.map(({ dist }) => node(`${dist}/cli.js`, "solve", "rsv-seirs")),
]);
printTable(
  "The command, from start to exit",
  ["Command", "Time", "Against node -e 0"],
  [
    ["node -e 0", formatTime(bare.seconds), ""],
    ...commands.map(({ seconds }, k) => [
      `fracsolve solve rsv-seirs, ${BUILDS[k].name}`,
      formatTime(seconds),
      k === 0 ? verdict(seconds / bare.seconds, { atMost: 1.9 }) : formatRatio(seconds / bare.seconds),
    ]),
  ],
);
