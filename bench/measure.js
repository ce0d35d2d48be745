import benny from "benny";

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Times each of `cases` (name → function, which may be async) with benny. Returns name → median seconds. */
export async function measure(cases, { seconds = 0.5, samples = 5 } = {}) {
  const options = { minSamples: samples, maxTime: seconds, minTime: 0.02 };
  const { log } = console;
  // benny announces each suite on standard output, where only the tables belong.
  console.log = () => {};
  const { results } = await benny.suite(
    "",
    ...Object.entries(cases).map(([name, run]) => benny.add(name, () => run, options)),
  );
  console.log = log;
  return Object.fromEntries(results.map(({ name, details }) => [name, median(details.sampleResults)]));
}

export function formatTime(seconds) {
  const [unit, size] = [
    ["s", 1],
    ["ms", 1e-3],
    ["µs", 1e-6],
  ].find(([, least]) => seconds >= least) ?? ["ns", 1e-9];
  return `${Number((seconds / size).toPrecision(3))} ${unit}`;
}

/** Prints a Markdown table, ready for docs/performance.md. */
export function printTable(title, header, rows) {
  const all = [header, header.map(() => "---"), ...rows].map((row) => row.map(String));
  const widths = header.map((_, k) => Math.max(...all.map((row) => row[k].length)));
  const lines = all.map((row) => `| ${row.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`);
  console.log(`\n## ${title}\n\n${lines.join("\n")}`);
}

/** A ratio beside its target: `{ atLeast }` or `{ atMost }`. */
export function verdict(ratio, { atLeast = -Infinity, atMost = Infinity }, unit = "×") {
  const target = atMost < Infinity ? `≤ ${atMost}` : `≥ ${atLeast}`;
  return `${Number(ratio.toPrecision(3))}${unit} (target ${target}${unit}: ${ratio >= atLeast && ratio <= atMost ? "met" : "MISSED"})`;
}

/** The seconds that one call takes, for work too long to repeat. */
export function timeOnce(run) {
  const began = performance.now();
  run();
  return (performance.now() - began) / 1000;
}
