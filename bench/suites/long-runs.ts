// Sum-of-exponentials history: against direct history, on both back ends, and over ever longer runs.

import { type BackendName, type HistoryName, models, solve } from "fracsolve";
import { type Cell, formatTime, inTurns, measure, printTable, timeOnce, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { LongRun } from "../probes/long-run.js";

const STEPS = 98_304;
const perStep = (seconds: number, steps: number) => formatTime(seconds / steps);

const rows: Cell[][] = [];
for (const [method, model, atLeast] of [
  ["nsfd", "hiv-endemic", 150],
  ["hat", "rsv-seirs", 75],
  ["gl", "hiv-endemic"],
  ["pece", "rsv-seirs"],
  ["trapezoid", "relaxation"],
] as const) {
  const run = (history: HistoryName, backend: BackendName) => () =>
    solve(models[model], { method, steps: STEPS, history, backend });
  const { ts, wasm } = await measure({ ts: run("soe", "ts"), wasm: run("soe", "wasm") }, { seconds: 1 });
  const direct = atLeast && timeOnce(run("direct", "ts"));
  const against = direct ? [formatTime(direct), verdict(direct / wasm, { atLeast })] : ["", ""];
  rows.push([method, model, formatTime(ts), formatTime(wasm), perStep(wasm, STEPS), ...against]);
}
const header = ["Method", "Model", "soe, ts", "soe, wasm", "A step", "direct, ts", "direct, ts over soe, wasm"];
printTable("98,304 steps, every step kept", header, rows);

const alone = (steps: number) => () => probe<LongRun>("long-run", steps);
const [short, long] = inTurns(3, [alone(1e6), alone(1e7)]);
const line = (label: string, steps: number, { seconds, megabytes }: LongRun) => [
  label,
  formatTime(seconds),
  perStep(seconds, steps),
  `${megabytes.toFixed(0)} MB`,
];
printTable(
  "nsfd on hiv-endemic, 501 samples kept",
  ["Steps", "Time", "A step", "Peak memory"],
  [
    line("10⁶", 1e6, short),
    line("10⁷", 1e7, long),
    line("10⁸", 1e8, alone(1e8)()),
    [
      "10⁷ against 10⁶",
      verdict(long.seconds / short.seconds, { atMost: 12 }),
      "",
      verdict(long.megabytes - short.megabytes, { atMost: 20 }, " MB"),
    ],
  ],
);
