// Sum-of-exponentials history: against direct history, on both back ends, and over ever longer runs.
import { execFileSync } from "node:child_process";
import { models, solve } from "../../dist/index.js";
import { formatTime, measure, printTable, timeOnce, verdict } from "../measure.js";

const STEPS = 98_304;
const perStep = (seconds, steps) => formatTime(seconds / steps);

const rows = [];
for (const [method, model, atLeast] of [
  ["nsfd", "hiv-endemic", 150],
  ["hat", "rsv-seirs", 75],
  ["gl", "hiv-endemic"],
  ["pece", "rsv-seirs"],
  ["trapezoid", "relaxation"],
]) {
  const run = (history, backend) => () => solve(models[model], { method, steps: STEPS, history, backend });
  const { ts, wasm } = await measure({ ts: run("soe", "ts"), wasm: run("soe", "wasm") }, { seconds: 1 });
  const direct = atLeast && timeOnce(run("direct", "ts"));
  const against = direct ? [formatTime(direct), verdict(direct / wasm, { atLeast })] : ["", ""];
  rows.push([method, model, formatTime(ts), formatTime(wasm), perStep(wasm, STEPS), ...against]);
}
const header = ["Method", "Model", "soe, ts", "soe, wasm", "A step", "direct, ts", "direct, ts over soe, wasm"];
printTable("98,304 steps, every step kept", header, rows);

/** Seconds and peak memory of a run in a fresh process, after a short one to warm it up. */
function alone(steps) {
  const script = `
    import { models, solve } from ${JSON.stringify(new URL("../../dist/index.js", import.meta.url))};
    const run = (steps) => solve(models["hiv-endemic"], { method: "nsfd", steps, samples: 501 });
    run(3e5);
    const began = performance.now();
    run(${steps});
    console.log(JSON.stringify([(performance.now() - began) / 1000, process.resourceUsage().maxRSS / 1024]));`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" }));
}

const medianOf = (runs) => runs.toSorted(([a], [b]) => a - b)[runs.length >> 1];
const rounds = Array.from({ length: 3 }, () => [alone(1e6), alone(1e7)]);
const [short, long] = [0, 1].map((k) => medianOf(rounds.map((round) => round[k])));
const line = (label, steps, [seconds, megabytes]) => [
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
    line("10⁸", 1e8, alone(1e8)),
    [
      "10⁷ against 10⁶",
      verdict(long[0] / short[0], { atMost: 12 }),
      "",
      verdict(long[1] - short[1], { atMost: 20 }, " MB"),
    ],
  ],
);
