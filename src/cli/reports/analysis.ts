import { commonOrder } from "../../analysis/common-order.js";
import type { Analysis, NextGeneration } from "../../analysis/types.js";
import { alignColumns, formatNumber } from "../../data/table.js";
import { listNames } from "../../guards.js";
import { describeEquilibrium, figure, indent, linearCombination } from "./equilibrium.js";

const WIDTH = 100;
/** Larger matrices are left to --json. */
const MOST_ROWS = 6;

/** Breaks lines at spaces, but not at those around "=". */
function wrap(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(/(?<!=) (?!=)/)) {
    const last = lines.at(-1);
    if (last === undefined || last.length + word.length >= WIDTH) lines.push(word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}

const assignments = (values: Readonly<Record<string, number>>): string =>
  Object.entries(values)
    .map(([name, value]) => `${name} = ${formatNumber(value, 11)}`)
    .join(", ");

function modelSection({ orders, params, operator }: Analysis, name: string): string[] {
  const order = commonOrder(orders);
  const states = `States: ${Object.keys(orders).join(", ")}.`;
  const given =
    order === undefined ? `Their orders: ${Object.values(orders).map(figure).join(", ")}.` : `Order: ${figure(order)}.`;
  const parameters = Object.keys(params).length > 0 ? wrap(`Parameters: ${assignments(params)}.`) : [];
  return [
    `Model ${name}`,
    ...indent([...wrap(`${states} ${given}${operator === "caputo" ? "" : ` Operator: ${operator}.`}`), ...parameters]),
  ];
}

function matrixLines({ infected, F, V, K }: NextGeneration): string[] {
  if (infected.length > MOST_ROWS) return [];
  const rows = Object.entries({ F, V, "F·V⁻¹": K }).flatMap(([title, matrix]) =>
    matrix.map((row, k) => [k === 0 ? title : "", infected[k], ...row.map(figure)]),
  );
  return alignColumns([["", "", ...infected], ...rows], 2);
}

function reproductionSection({ r0, nextGeneration }: Analysis): string[] {
  if (r0 === null || !nextGeneration) return [];
  const terms = Object.entries(nextGeneration.newInfections).map(([name, found]) => [
    `in ${name}:`,
    found.join(" + ").replaceAll("+ -", "- ") || "none",
  ]);
  return [
    `Basic reproduction number: R0 = ${formatNumber(r0, 11)}`,
    ...indent([
      "R0 is the spectral radius of the next-generation matrix F·V⁻¹ at the disease-free state.",
      "Counted as new infections",
      ...indent(alignColumns(terms, 2)),
      ...matrixLines(nextGeneration),
    ]),
  ];
}

function sensitivitySection({ sensitivity }: Analysis): string[] {
  const entries = Object.entries(sensitivity);
  if (entries.length === 0) return [];
  const rows = entries
    .filter(([, index]) => index !== 0)
    .map(([name, index]) => [name, `${index > 0 ? "+" : ""}${index.toFixed(6)}`]);
  const idle = entries.filter(([, index]) => index === 0).map(([name]) => name);
  const rest = idle.length > 0 ? wrap(`The index is 0 for ${idle.join(", ")}.`) : [];
  return ["Sensitivity indices, (p/R0)·∂R0/∂p", ...indent([...alignColumns(rows), ...rest])];
}

function continuumNotes({ conserved, counters, equilibria, r0 }: Analysis): string[] {
  const totals = conserved.map(
    ({ weights, value }) => `${linearCombination(Object.entries(weights))} = ${formatNumber(value, 11)}`,
  );
  const continuum = equilibria.some((entry) => !entry.isolated);
  return [
    continuum && "The equilibria form a continuum, so only representative points are listed.",
    totals.length > 0 && `The system is closed, and totals are taken at their initial values: ${totals.join("; ")}.`,
    continuum && r0 !== null && "The disease-free state is that of the initial population, uninfected.",
    counters.length > 0 && `No equation uses ${listNames(counters)}, which may have any value at an equilibrium.`,
  ].filter((note) => note !== false);
}

function searchSection(analysis: Analysis): string[] {
  const { equilibria, partialEquilibria, search } = analysis;
  const { starts, from, to } = search;
  const kind = from === 0 ? "Non-negative equilibria" : "Equilibria";
  const scope =
    `The search began at ${starts} points, with each state between ${figure(from)} and ${figure(to)}. ` +
    "A search is no proof that there are no others.";
  const partial = partialEquilibria.length > 0 ? ["At a partial equilibrium, only the other states are at rest."] : [];
  return [
    `${kind}: ${equilibria.length || "none"} found`,
    ...indent([...wrap(scope), ...wrap([...continuumNotes(analysis), ...partial].join(" ")).filter(Boolean)]),
  ];
}

/** The analysis of the model `name` as text for people. */
export function analysisReport(analysis: Analysis, name: string): string {
  const { equilibria, partialEquilibria } = analysis;
  const sections = [
    modelSection(analysis, name),
    reproductionSection(analysis),
    sensitivitySection(analysis),
    searchSection(analysis),
    ...equilibria.map((entry, k) => describeEquilibrium(entry, `Equilibrium ${k + 1}`, analysis)),
    ...partialEquilibria.map((entry, k) => describeEquilibrium(entry, `Partial equilibrium ${k + 1}`, analysis)),
    analysis.warnings.length > 0 ? ["Warnings", ...indent(analysis.warnings.flatMap(wrap))] : [],
  ];
  const written = sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  return `${written.join("\n\n")}\n`;
}
