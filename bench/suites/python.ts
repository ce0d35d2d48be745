// What a warm solve costs from Python, beyond the same one from JavaScript. PYTHON may name the program.
import { execFileSync, spawnSync } from "node:child_process";
import { models, parseModel, type SolveOptions, solve } from "fracsolve";
import { formatTime, inTurns, printTable, verdict } from "../measure.js";
import { timeWarm } from "../probe.js";

const PYTHON = process.env.PYTHON ?? "python3";
/** Each round starts a new engine, whose code V8 takes some thousand solves to optimise. This process stays warm. */
const [SECONDS, ENGINE_SECONDS] = [2, 6];

/** `timeWarm`, in Python. */
const TIMER = `
import json, statistics, sys, time, fracsolve
source, options, seconds = json.load(sys.stdin)
times, end = [], time.perf_counter() + seconds
while (began := time.perf_counter()) < end:
    fracsolve.solve(source, **options)
    times.append(time.perf_counter() - began)
print(statistics.median(times[2 * len(times) // 3:]))
`;

const CASES: readonly (readonly [keyof typeof models, string, SolveOptions])[] = [
  ["school-influenza", "14 times", { params: { alpha: 0.9 }, samples: 14 }],
  ["rsv-seirs", "every step", { params: { b0: 85 } }],
  ["rsv-seirs", "501 times", { params: { b0: 85 }, samples: 501 }],
];

function row([name, kept, options]: (typeof CASES)[number]) {
  const source = models[name].source ?? "";
  const model = parseModel(source);
  // Python gets every column, so JavaScript asks for them too.
  const solveHere = (): unknown => {
    const solution = solve(model, options);
    return [...model.states, ...model.derived].map((quantity) => solution.get(quantity));
  };
  const settings = {
    input: JSON.stringify([source, options, ENGINE_SECONDS]),
    env: { ...process.env, PYTHONPATH: "clients/python/src" },
  };
  const [here, there] = inTurns(3, [
    () => ({ seconds: timeWarm(solveHere, SECONDS) }),
    () => ({ seconds: Number(execFileSync(PYTHON, ["-c", TIMER], settings)) }),
  ]).map(({ seconds }) => seconds);
  return [
    `${name}, ${kept}`,
    formatTime(here),
    formatTime(there),
    verdict(1000 * (there - here), { atMost: 1 }, " ms"),
  ];
}

if (spawnSync(PYTHON, ["-c", "import numpy"]).status === 0) {
  printTable("A warm solve from Python", ["Solve", "JavaScript", "Python", "Extra"], CASES.map(row));
} else {
  console.log("\nThe suite python was SKIPPED: install Python with NumPy, or set PYTHON to its path.");
}
