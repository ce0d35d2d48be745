import benny from "benny";
import { median } from "./probe.js";

export { timeOnce } from "./probe.js";

/** Times each of `cases`, which may be async, with benny. Returns their median seconds. */
export async function measure<Name extends string>(
  cases: Record<Name, () => unknown>,
  { seconds = 0.5, samples = 5 } = {},
): Promise<Record<Name, number>> {
  const options = { minSamples: samples, maxTime: seconds, minTime: 0.02 };
  const { log } = console;
  // benny announces each suite on standard output, where only the tables belong.
  console.log = () => {};
  const { results } = await benny.suite(
    "",
    ...Object.entries(cases).map(([name, run]) => benny.add(name, () => run, options)),
  );
  console.log = log;
  const medians = results.map(({ name, details }) => [name, median(details.sampleResults)]);
  return Object.fromEntries(medians);
}

/**
 * Takes each measurement once a round, so that a drift in the machine's speed hits all alike. Returns, for each, the
 * medians of its figures.
 */
export function inTurns<Figure extends string>(
  rounds: number,
  takers: readonly (() => Record<Figure, number>)[],
): Record<Figure, number>[] {
  const taken = Array.from({ length: rounds }, () => takers.map((take) => take()));
  return taken[0].map((first, k) => {
    const medians = { ...first };
    for (const figure in first) medians[figure] = median(taken.map((round) => round[k][figure]));
    return medians;
  });
}

const UNITS = Object.entries({ s: 1, ms: 1e-3, µs: 1e-6 });

const threeDigits = (value: number): number => Number(value.toPrecision(3));

export function formatTime(seconds: number): string {
  const [unit, size] = UNITS.find(([, least]) => seconds >= least) ?? ["ns", 1e-9];
  return `${threeDigits(seconds / size)} ${unit}`;
}

export function formatRatio(ratio: number): string {
  return `${threeDigits(ratio)}×`;
}

export interface Target {
  readonly atLeast?: number;
  readonly atMost?: number;
}

interface Verdict {
  readonly figure: string;
  readonly judgement: string;
}

export type Cell = string | number | Verdict;

/** A ratio, or a figure in another `unit`, that has a target. */
export function verdict(value: number, { atLeast = -Infinity, atMost = Infinity }: Target, unit = "×"): Verdict {
  const target = atMost < Infinity ? `≤ ${atMost}` : `≥ ${atLeast}`;
  return {
    figure: `${threeDigits(value)}${unit}`,
    judgement: `target ${target}${unit}: ${value >= atLeast && value <= atMost ? "met" : "MISSED"}`,
  };
}

/** Prints a Markdown table, ready for docs/performance.md, and under it a line for each verdict. */
export function printTable(title: string, header: readonly Cell[], rows: readonly (readonly Cell[])[]): void {
  const textOf = (cell: Cell): string => (typeof cell === "object" ? cell.figure : String(cell));
  const all = [header, header.map(() => "---"), ...rows].map((row) => row.map(textOf));
  const widths = header.map((_, k) => Math.max(...all.map((row) => row[k].length)));
  const lines = all.map((row) => `| ${row.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`);
  const verdicts = rows.flatMap((row) =>
    row.flatMap((cell, k) =>
      typeof cell === "object" ? [`\n- ${textOf(row[0])}; ${header[k]}: ${cell.figure} (${cell.judgement})`] : [],
    ),
  );
  console.log(`\n## ${title}\n\n${lines.join("\n")}${verdicts.length > 0 ? "\n" : ""}${verdicts.join("")}`);
}
