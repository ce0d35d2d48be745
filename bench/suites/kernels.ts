// How far each kernel is from this machine's limit. Operations are counted from the formulas.
import asc from "assemblyscript/asc";
import { glWeights, hatMatrix } from "fracsolve";
import { MODE_CAPACITY, MODES, STEP } from "../../src/kernels/step-constants.js";
import { loadKernels } from "../kernels.js";
import { printTable, timeOnce } from "../measure.js";

const FILE = "build/kernel-loops.wasm";
/** About what rsv-seirs has: its states, the modes of each, and the instructions of its right-hand side. */
const [STATES, MODE_COUNT, INSTRUCTIONS] = [4, 64, 24];
const [BLOCK, ROW] = [16, 10];
const ROUNDS = 40;

const { error } = await asc.main(["bench/assembly/loops.ts", "--config", "asconfig.json", "--outFile", FILE], {
  stderr: process.stderr,
});
if (error) throw error;
const { call, copy, place } = await loadKernels(FILE);

/** A run of some milliseconds, and the operations or the bytes in it. */
type Work = readonly [run: () => unknown, amount: number];

const filled = (length: number, value = 0): Float64Array => new Float64Array(length).fill(value);

/** For 16 steps, a product and a sum for each past value. */
function historySum(past: number): Work {
  const turns = Math.ceil(2e6 / past);
  const arrays = [filled(BLOCK), glWeights(-0.9, past + BLOCK), filled(past, 1)].map(copy);
  return [() => call.sumHistory(turns, ...arrays, past), turns * 2 * BLOCK * past];
}

/** In a block of steps, an input meets the later ones of its block and all of the next. A mode decays, absorbs and recalls. */
function runningSum(): Work {
  const blocks = 2000;
  const tables = copy(filled((2 + 2 * BLOCK) * MODE_COUNT, 0.01).fill(-0.1, 0, MODE_COUNT));
  const weights = copy(filled(4 * BLOCK, 0.01));
  call.beginSums(copy(filled(STATES, 1)), copy(filled(STATES)), STATES, 1);
  for (let state = 0; state < STATES; state++)
    call.addTerm(state, 0, 1, weights, 2 * BLOCK, tables, MODE_COUNT, copy(filled(MODE_COUNT + 3 * BLOCK)));
  call.startSums();
  const exact = BLOCK * (BLOCK - 1) + 2 * BLOCK * BLOCK;
  return [() => call.pushMany(blocks * BLOCK), blocks * STATES * (exact + MODE_COUNT * (2 + 4 * BLOCK))];
}

/** A mode takes 55 operations for its response to the step. For each state it takes 18 to recall, and 22 to absorb. */
function modesUpdate(): Work {
  const turns = 5000;
  place("counts", new Int32Array(16).with(MODES, MODE_COUNT).with(MODE_CAPACITY, MODE_COUNT));
  place("scalars", filled(8).with(STEP, 0.05));
  place("firstRates", new Int32Array(1));
  place(
    "rates",
    filled(MODE_COUNT).map((_, m) => 1.3 ** (m - 20)),
  );
  place("weights", filled(MODE_COUNT, 1));
  place("responses", filled(ROW * MODE_COUNT));
  const [modes, input, out] = [filled(STATES * MODE_COUNT), filled(ROW, 1), filled(ROW)].map(copy);
  return [
    () => call.updateModes(turns, modes, STATES, MODE_COUNT, input, out),
    turns * MODE_COUNT * (55 + STATES * (18 + 22)),
  ];
}

/** Products and sums by turns, each on a row of ten points, and each sum of the product before it. */
function tape(): Work {
  const turns = 50_000;
  const instruction = (_: unknown, k: number): number[] => {
    const rows = [STATES + k, k % STATES, k % 2 ? STATES + k - 1 : (k + 1) % STATES, 0];
    return [k % 2, ...rows.map((row) => 8 * ROW * row)];
  };
  const code = copy(Int32Array.from(Array.from({ length: INSTRUCTIONS }, instruction).flat()));
  const rows = copy(filled(ROW * (STATES + INSTRUCTIONS), 0.5));
  return [() => call.runTapes(turns, code, rows, INSTRUCTIONS), turns * INSTRUCTIONS * ROW];
}

/** The first `parts` rows add up to the limit. Each row's best round counts, as other work on the machine can only slow it. */
function printShares(title: string, unit: string, parts: number, works: Record<string, Work>): void {
  const rounds = Array.from({ length: ROUNDS }, () =>
    Object.values(works).map(([run, amount]) => amount / timeOnce(run)),
  );
  const best = rounds[0].map((_, k) => Math.max(...rounds.map((round) => round[k])));
  const limit = best.slice(0, parts).reduce((sum, rate) => sum + rate);
  printTable(
    title,
    ["Loop", unit, "Share of the limit"],
    Object.keys(works).map((name, k) => [name, (best[k] / 1e9).toFixed(1), `${Math.round((100 * best[k]) / limit)}%`]),
  );
}

// At best, products and sums have units of their own and never wait for each other.
printShares("Arithmetic in WASM, on one core", "GFLOP/s", 2, {
  "Products of f64x2 alone, in registers": [() => call.multiply(4e6, 1), 24 * 4e6],
  "Sums of f64x2 alone, in registers": [() => call.add(4e6, 1), 24 * 4e6],
  "Direct history, 1,024 past values": historySum(1024),
  "Direct history, 49,152 past values": historySum(49_152),
  "Running sum of exponentials": runningSum(),
  "The modes of a collocation step": modesUpdate(),
  "The tape of a collocation step": tape(),
});

const SIZE = 3072;
const ENTRIES = (SIZE + 1) ** 2;
printShares("Writing memory, on one core", "GB/s", 1, {
  "Filling new memory": [() => filled(ENTRIES, 1), 8 * ENTRIES],
  [`The hat matrix of size ${SIZE.toLocaleString("en")}, in new memory`]: [
    () => hatMatrix(0.993, SIZE, 5),
    8 * ENTRIES,
  ],
});
