// The headline figures once more, measured inside Chromium on the built library.
import { fileURLToPath } from "node:url";
import type { BackendName, BuiltInName, HistoryName, SolveOptions } from "fracsolve";
import type { Page } from "playwright-core";
import { findChromium, launchChromium, NO_CHROMIUM, serveFolder } from "../../scripts/browser.js";
import { type Cell, formatTime, printTable, verdict } from "../measure.js";
import { type Reference, referenceOf } from "../reference.js";

type Library = typeof import("fracsolve");

const MODEL_FOR = { nsfd: "hiv-endemic", gl: "hiv-endemic", hat: "rsv-seirs" } as const;
/** An isolated page gets a finer clock. */
const ISOLATED = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };

/** Runs in the page: the median seconds of a solve, over half a second of them, after a short one to warm up. */
async function timeInPage([name, options]: readonly [BuiltInName, SolveOptions]) {
  const { models, solve }: Library = await import(`${location.origin}/index.js`);
  solve(models[name], options.steps ? { ...options, steps: 6144 } : options);
  const times = [];
  for (const began = performance.now(); performance.now() - began < 500; ) {
    const before = performance.now();
    solve(models[name], options);
    times.push((performance.now() - before) / 1000);
  }
  return times.sort((a, b) => a - b)[times.length >> 1];
}

/** Runs in the page: the loosest power of ten for `rtol` at which every reference value is met to ten digits. */
async function tenDigitsInPage([name, { times, values }]: readonly [BuiltInName, Reference]) {
  const { models, solve }: Library = await import(`${location.origin}/index.js`);
  for (const rtol of [1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12]) {
    const solution = solve(models[name], { rtol, times });
    const errors = Object.entries(values).flatMap(([state, exact]) =>
      exact.map((value, k) => Math.abs(solution.get(state)[k] / value - 1)),
    );
    if (Math.max(...errors) <= 1e-10) return { rtol, error: Math.max(...errors) };
  }
  throw new Error(`${name} does not reach ten digits`);
}

const timeSteps = (
  page: Page,
  method: keyof typeof MODEL_FOR,
  steps: number,
  history: HistoryName,
  backend: BackendName,
) => page.evaluate(timeInPage, [MODEL_FOR[method], { method, steps, history, backend, samples: 2 }] as const);

async function directHistory(page: Page) {
  const rows: Cell[][] = [];
  for (const method of ["nsfd", "gl", "hat"] as const) {
    const wasm = await timeSteps(page, method, 49_152, "direct", "wasm");
    const ts = await timeSteps(page, method, 49_152, "direct", "ts");
    rows.push([method, MODEL_FOR[method], formatTime(wasm), formatTime(ts), verdict(ts / wasm, { atLeast: 5 })]);
  }
  printTable("Chromium: direct history, 49,152 steps", ["Method", "Model", "wasm", "ts", "Speed-up"], rows);
}

async function sumOfExponentials(page: Page) {
  const rows: Cell[][] = [];
  for (const [method, atLeast] of [
    ["nsfd", 150],
    ["hat", 75],
  ] as const) {
    const wasm = await timeSteps(page, method, 98_304, "soe", "wasm");
    const ts = await timeSteps(page, method, 98_304, "soe", "ts");
    const direct = await timeSteps(page, method, 98_304, "direct", "ts");
    rows.push([method, MODEL_FOR[method], ...[wasm, ts, direct].map(formatTime), verdict(direct / wasm, { atLeast })]);
  }
  const header = ["Method", "Model", "soe, wasm", "soe, ts", "direct, ts", "Speed-up"];
  printTable("Chromium: sum of exponentials, 98,304 steps", header, rows);
}

async function tenDigits(page: Page) {
  const rows: Cell[][] = [];
  for (const name of ["rsv-seirs", "brusselator", "relaxation"] as const) {
    const exact = referenceOf(name);
    const { rtol, error } = await page.evaluate(tenDigitsInPage, [name, exact] as const);
    const seconds = await page.evaluate(timeInPage, [name, { rtol, times: exact.times }] as const);
    rows.push([name, rtol.toExponential(), error.toExponential(1), formatTime(seconds)]);
  }
  printTable("Chromium: ten digits with collocation", ["Model", "rtol", "Error", "Time"], rows);
}

if (findChromium()) {
  const host = await serveFolder(fileURLToPath(new URL("../../dist", import.meta.url)), ISOLATED);
  const browser = await launchChromium();
  console.log(`\nChromium ${browser.version()}`);
  try {
    for (const suite of [directHistory, sumOfExponentials, tenDigits]) {
      const page = await browser.newPage();
      await page.goto(`${host.url}licenses.txt`);
      await suite(page);
      await page.close();
    }
  } finally {
    await browser.close();
    host.close();
  }
} else console.log(`\nSkipped: ${NO_CHROMIUM}`);
