// Collocation: ten digits against a yardstick, and how its time grows with the span and with the states.

import { type BackendName, glWeights, models, parseModel, solve } from "fracsolve";
import { type Cell, formatTime, measure, printTable, verdict } from "../measure.js";
import { plainHistory } from "../plain-history.js";
import { errorOf, referenceOf } from "../reference.js";

const weights = glWeights(0.9, 2048);
const past = new Float64Array(2049).fill(1);
/** The plain history sums of four states over 2,048 steps. Its arrays are constants, which V8 runs the fastest. */
function yardstick() {
  for (let state = 0; state < 4; state++) for (let n = 1; n <= 2048; n++) past[n] = -plainHistory(weights, past, n);
}

const rows: Cell[][] = [];
for (const [name, atMost] of [
  ["rsv-seirs", 1],
  ["brusselator", 1],
  ["relaxation", 0.25],
] as const) {
  const reference = referenceOf(name);
  const run = (backend: BackendName) => () => solve(models[name], { rtol: 1e-10, times: reference.times, backend });
  const solution = run("wasm")();
  const error = errorOf(solution, reference);
  if (!(error <= 1e-10)) throw new Error(`${name} has an error of ${error}, which is not ten digits`);
  const { wasm, ts, yard } = await measure({ wasm: run("wasm"), ts: run("ts"), yard: yardstick }, { seconds: 1 });
  const timings = [wasm, ts, yard].map(formatTime);
  rows.push([name, error.toExponential(1), solution.stats.steps, ...timings, verdict(wasm / yard, { atMost })]);
}
printTable(
  "Ten digits (rtol 1e-10)",
  ["Model", "Error", "Steps", "wasm", "ts", "Yardstick", "wasm over yardstick"],
  rows,
);

const spans: Cell[][] = [];
for (const tEnd of [50, 100, 200, 500]) {
  const run = () => solve(models["rsv-seirs"], { tEnd, samples: 501 });
  const { seconds } = await measure({ seconds: run });
  spans.push([tEnd, run().stats.steps, formatTime(seconds), formatTime(seconds / tEnd)]);
}
printTable("rsv-seirs over long spans (default tolerance)", ["Years", "Steps", "Time", "A year"], spans);

/** Regions of S and I. Each infects all others; with `travel`, people also move between neighbours at that rate. */
function regions(count: number, travel: number) {
  const all = Array.from({ length: count }, (_, i) => i);
  const move = (X: string, i: number) =>
    travel ? ` + ${travel}*(${X}${(i + 1) % count} - 2*${X}${i} + ${X}${(i + count - 1) % count})` : "";
  const lines = all.map(
    (i) => `force${i} = ${all.map((j) => `${(6 / count / (1 + Math.abs(i - j) / count)).toFixed(6)}*I${j}`).join(" + ")}
      D^0.9 S${i} = 0.1*(1 - S${i}) - force${i}*S${i}${move("S", i)}; S${i}(0) = 1
      D^0.8 I${i} = force${i}*S${i} - I${i}${move("I", i)}; I${i}(0) = ${0.001 * (1 + (i % 3))}`,
  );
  return parseModel(`${lines.join("\n")}\nt = 0 .. 50`);
}

const sizes: Cell[][] = [];
for (const [label, travel] of [
  ["every region infects every other", 0],
  ["the same, with stiff travel", 1e4],
] as const) {
  const [small, large] = [10, 100].map((count) => regions(count, travel));
  const { at20, at200 } = await measure({ at20: () => solve(small), at200: () => solve(large) }, { samples: 3 });
  sizes.push([label, formatTime(at20), formatTime(at200), `${(at200 / at20).toFixed(0)}×`]);
}
printTable(
  "Coupled regions (default tolerance; a cubic cost would be 1,000×)",
  ["Coupling", "20 states", "200 states", "Ratio"],
  sizes,
);
