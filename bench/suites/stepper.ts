// A live run: late ticks against early ones, a tick against a whole solve, and what checkpoints add to a long run.
// With SCALE=0.01 in the environment, the runs are a hundredth as long.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { models, solve } from "fracsolve";
import { CURRENT } from "../builds.js";
import { type Cell, formatRatio, formatTime, printTable, timeOnce, verdict } from "../measure.js";
import { probe, timeWarm } from "../probe.js";
import type { Stage } from "../probes/ticks.js";

const SCALE = Number(process.env.SCALE ?? 1);
const [TICKS, STEPS] = [1e6 * SCALE, 1e8 * SCALE];
const count = (value: number): string => value.toLocaleString("en");

const warm = timeWarm(() => solve(models["rsv-seirs"]), 2);
const [early, late] = probe<Stage[]>("ticks", TICKS);
const line = (name: string, { seconds, steps, megabytes, kilobytes }: Stage): Cell[] => [
  name,
  formatTime(seconds),
  steps.toFixed(1),
  `${megabytes.toFixed(1)} MB`,
  `${kilobytes.toFixed(1)} kB`,
  verdict(seconds / warm, { atMost: 0.333 }),
];
printTable(
  `A battery with a new current at each tick. A warm solve of rsv-seirs takes ${formatTime(warm)}`,
  ["Tick", "Time", "Steps", "Live memory", "Saved run", "Against that solve"],
  [
    line("1,000", early),
    line(count(TICKS), late),
    [
      "Late against early",
      verdict(late.seconds / early.seconds, { atMost: 1.3 }),
      "",
      verdict(late.megabytes - early.megabytes, { atMost: 2 }, " MB"),
      formatRatio(late.kilobytes / early.kilobytes),
      "",
    ],
  ],
);

function timeCommand(...flags: string[]): number {
  const cwd = mkdtempSync(join(tmpdir(), "fracsolve-bench-"));
  const run = ["solve", "relaxation", "--method", "gl", "--steps", String(STEPS), "--no-verify", "--out", "run.csv"];
  try {
    return timeOnce(() => execFileSync(process.execPath, [CURRENT.bin, ...run, ...flags], { cwd }));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

// The order cancels a steady drift in the machine's speed.
const SAVING = ["--checkpoint", "run.state"];
const [a, b, c, d] = [[], SAVING, SAVING, []].map((flags) => timeCommand(...flags));
const [plain, saving] = [(a + d) / 2, (b + c) / 2];
printTable(
  "solve relaxation --method gl --no-verify, with checkpoints",
  ["Steps", "Without", "With", "Added"],
  [[count(STEPS), formatTime(plain), formatTime(saving), verdict(100 * (saving / plain - 1), { atMost: 3 }, "%")]],
);
