// Direct history, whose cost grows with the square of the steps: whole solves, the kernel alone, and hat matrices.
import { type BackendName, glWeights, hatMatrix, models, solve } from "fracsolve";
import { blockedHistory } from "../blocked-history.js";
import { loadKernels } from "../kernels.js";
import { type Cell, formatTime, measure, printTable, timeOnce, verdict } from "../measure.js";
import { plainHistory } from "../plain-history.js";

const STEPS = 49_152;

const solves: Cell[][] = [];
for (const [method, model] of [
  ["nsfd", "hiv-endemic"],
  ["gl", "hiv-endemic"],
  ["hat", "rsv-seirs"],
] as const) {
  const run = (backend: BackendName, steps: number) => () =>
    solve(models[model], { method, steps, backend, history: "direct" });
  run("ts", 6000)();
  const ts = timeOnce(run("ts", STEPS));
  const { wasm } = await measure({ wasm: run("wasm", STEPS) }, { samples: 3 });
  solves.push([method, model, formatTime(ts), formatTime(wasm), verdict(ts / wasm, { atLeast: 5 })]);
}
printTable("Whole solves, 49,152 steps, direct history", ["Method", "Model", "ts", "wasm", "Ratio"], solves);

const { call, copy, memory } = await loadKernels("build/kernels.wasm");
const weights = glWeights(-0.9, STEPS + 16);
const values = new Float64Array(STEPS).map((_, j) => Math.sin(j));
const sums = new Float64Array(16);
const [sumsAt, weightsAt, valuesAt] = [sums, weights, values].map(copy);
const wasmSums = new Float64Array(memory.buffer, sumsAt, 16);

// Each kernel sums 49,152 past values for 16 steps.
const kernels = await measure(
  {
    "plain TypeScript": () => {
      for (let b = 0; b < 16; b++) sums[b] = plainHistory(weights, values, STEPS);
    },
    "register-blocked TypeScript": () => blockedHistory(sums, weights, values, STEPS),
    "blocked SIMD WASM": () => {
      wasmSums.fill(0);
      call.convolve(sumsAt, weightsAt, valuesAt, STEPS);
    },
  },
  { seconds: 2 },
);
if (sums.some((sum, b) => !(Math.abs(sum - wasmSums[b]) < 1e-10))) throw new Error("the kernels disagree");
const ratio = kernels["register-blocked TypeScript"] / kernels["blocked SIMD WASM"];
printTable(
  "The history kernel, 49,152 terms",
  ["Kernel", "GFLOP/s", "Against register-blocked"],
  Object.entries(kernels).map(([name, seconds]) => [
    name,
    ((2 * 16 * STEPS) / seconds / 1e9).toFixed(1),
    name.includes("WASM") ? verdict(ratio, { atLeast: 2 }) : "",
  ]),
);

const assemblies: Cell[][] = [];
for (const n of [192, 1536]) {
  const build = (backend: BackendName) => () => hatMatrix(0.993, n, 5, { backend });
  const { ts, wasm } = await measure({ ts: build("ts"), wasm: build("wasm") });
  assemblies.push([n, formatTime(ts), formatTime(wasm), `${(ts / wasm).toFixed(1)}×`]);
}
printTable("Hat matrix assembly", ["n", "ts", "wasm", "Ratio"], assemblies);
