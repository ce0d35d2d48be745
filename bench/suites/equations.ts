// What delays, events, several derivatives and other operators cost, beside plain models, and how that grows with the span.
import { readFileSync } from "node:fs";
import { type Model, models, parseModel, type SolveOptions, solve } from "fracsolve";
import { CURRENT } from "../builds.js";
import { type Cell, formatTime, inTurns, measure, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { SolveFigures, SolveQuestion } from "../probes/solve.js";
import { errorOf, type Reference, referenceOf } from "../reference.js";

const read = (path: string): string => readFileSync(`test/cases/${path}`, "utf8");

function referenceIn(folder: string, name: string): Reference {
  const all: (Reference & { file: string })[] = JSON.parse(read(`${folder}/expected.json`));
  return all.find(({ file }) => file === `${name}.fde`) as Reference;
}

/** A solve of the whole span at the default tolerance, which must have eight digits. */
function eightDigits(model: Model, reference: Reference, options: SolveOptions = {}) {
  const run = () => solve(model, { ...options, times: reference.times });
  const error = errorOf(run(), reference);
  if (!(error <= 1e-8)) throw new Error(`an error of ${error} is not eight digits`);
  return run;
}

const plain = (name: "hiv-endemic" | "rsv-seirs") => eightDigits(models[name], referenceOf(name));
const endemic = models["hiv-endemic"];
const pairs = [
  [
    "hiv-screening-delay",
    eightDigits(models["hiv-screening-delay"], referenceIn("delays", "hiv-screening-delay")),
    "hiv-endemic",
    10,
  ],
  ["bagley-torvik", eightDigits(models["bagley-torvik"], referenceIn("operators", "bagley-torvik")), "rsv-seirs", 3],
  [
    "hiv-endemic under ABC",
    eightDigits(endemic, referenceIn("operators", "abc-hiv"), { operator: "ABC" }),
    "hiv-endemic",
    3,
  ],
] as const;
const rows: Cell[][] = [];
for (const [name, run, against, atMost] of pairs) {
  const { own, other } = await measure({ own: run, other: plain(against) }, { seconds: 2 });
  rows.push([name, run().stats.steps, formatTime(own), against, formatTime(other), verdict(own / other, { atMost })]);
}
printTable("Eight digits, warm", ["Model", "Steps", "Time", "Against", "Its time", "Ratio"], rows);

const spans: Cell[][] = [];
for (const [name, source, tEnd] of [
  ["hiv-screening-delay", read("delays/hiv-screening-delay.fde"), 200],
  ["a delayed logistic cycle", "D^0.9 y = 2*y*(1 - y(t - 1)); y(0) = 0.5; t = 0 .. 1", 2000],
  ["a dose every 2", read("events/doses.fde"), 2000],
  ["six terms", read("operators/six-terms.fde"), 500],
] as const) {
  const model = parseModel(source);
  const options = (end: number): SolveOptions => ({ tEnd: end, samples: 101 });
  const { short, long } = await measure({
    short: () => solve(model, options(tEnd)),
    long: () => solve(model, options(10 * tEnd)),
  });
  const memory = (end: number) => () =>
    probe<SolveFigures>("solve", { dist: CURRENT.dist, source, options: options(end) } satisfies SolveQuestion);
  const [little, much] = inTurns(3, [memory(tEnd), memory(10 * tEnd)]);
  spans.push([
    name,
    tEnd,
    ...[short, long].map(formatTime),
    verdict(long / short, { atMost: 13 }),
    `${little.megabytes.toFixed(0)} and ${much.megabytes.toFixed(0)} MB`,
  ]);
}
printTable("Ten times the span", ["Model", "Span", "Time", "Ten times the span", "Ratio", "Peak memory"], spans);
