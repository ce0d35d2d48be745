// What noise adds to a solve, what the sum of exponentials in WASM saves, and the memory of an ensemble.
import { parseModel, type SolveOptions, solve } from "fracsolve";
import { formatTime, measure, printTable, timeOnce, verdict } from "../measure.js";
import { probe } from "../probe.js";

const DRIFTS = { S: "0.02 - 0.02*S - 0.6*S*I", E: "0.6*S*I - 0.22*E", I: "0.2*E - 0.12*I", R: "0.1*I - 0.02*R" };

/** SEIR, with a Brownian motion for each state or with none. */
function run(noisy: boolean, options: SolveOptions = {}): () => unknown {
  const equations = Object.entries(DRIFTS).map(([name, drift]) =>
    noisy ? `noise W${name}; D^0.9 ${name} = ${drift} + 0.05*${name}*W${name}'` : `D^0.9 ${name} = ${drift}`,
  );
  const model = parseModel(
    [...equations, "S(0) = 0.97; E(0) = 0.01; I(0) = 0.01; R(0) = 0.01; t = 0 .. 200"].join("\n"),
  );
  return () => solve(model, { method: "trapezoid", steps: 10_000, verify: false, ...options });
}

const { quiet, noisy } = await measure({ quiet: run(false), noisy: run(true) }, { seconds: 1 });
const plainRun = run(true, { backend: "ts", history: "direct" });
plainRun();
const plain = timeOnce(plainRun);
printTable(
  "SEIR at order 0.9, 10,000 steps",
  ["Run", "Time", "Ratio"],
  [
    ["Without noise", formatTime(quiet), ""],
    ["A path, against that", formatTime(noisy), verdict(noisy / quiet, { atMost: 3 })],
    [
      "A path by ts and direct history, against the default",
      formatTime(plain),
      verdict(plain / noisy, { atLeast: 50 }),
    ],
  ],
);

const [few, many] = [20_000, 200_000].map((paths) => probe<number>("paths", paths));
printTable(
  "Peak memory of an ensemble",
  ["Paths", "20,000", "200,000", "Ratio"],
  [["Streamed", `${few.toFixed(0)} MB`, `${many.toFixed(0)} MB`, verdict(many / few, { atMost: 1.2 })]],
);
