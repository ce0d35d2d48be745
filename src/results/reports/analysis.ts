import { commonOrder } from "../../analysis/common-order.js";
import type { Analysis, NextGeneration } from "../../analysis/types.js";
import { DEFAULT_OPERATOR } from "../../operators/list.js";
import type { Spelling } from "../../support/diagnostics.js";
import { diagnosticsOf, refer, spell } from "../../support/diagnostics.js";
import { listNames } from "../../support/guards.js";
import { formatFixed, formatNumber } from "../../support/rounding.js";
import { alignColumns } from "./columns.js";
import { describeEquilibrium, figure, indent, linearCombination } from "./equilibrium.js";

const WIDTH = 100;
/** Larger matrices are left to the JSON. */
const [MOST_ROWS, MOST_STATES] = [6, 12];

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

function modelSection({ orders, params, operator, at }: Analysis, name: string): string[] {
  const order = commonOrder(orders);
  const states = `States: ${Object.keys(orders).join(", ")}.`;
  const given =
    order === undefined ? `Their orders: ${Object.values(orders).map(figure).join(", ")}.` : `Order: ${figure(order)}.`;
  const parameters = Object.keys(params).length > 0 ? wrap(`Parameters: ${assignments(params)}.`) : [];
  return [
    `Model ${name}`,
    ...indent([
      ...wrap(
        `${Object.keys(orders).length > 0 ? `${states} ${given}` : "It has no states of its own."}${operator === DEFAULT_OPERATOR ? "" : ` Operator: ${operator}.`}`,
      ),
      ...parameters,
    ]),
    ...(at === null ? [] : indent([`Time is frozen: all that follows takes the rates at t = ${at} as lasting.`])),
  ];
}

function matrixLines({ infected, F, V, K }: NextGeneration): string[] {
  if (infected.length > MOST_ROWS) return [];
  const rows = Object.entries({ F, V, "F·V⁻¹": K }).flatMap(([title, matrix]) =>
    matrix.map((row, k) => [k === 0 ? title : "", infected[k], ...row.map(figure)]),
  );
  return alignColumns([["", "", ...infected], ...rows], 2);
}

/** Each matrix in rows where it fits, and otherwise by the entries that are not 0. */
function formulaLines({ infected, formulas }: NextGeneration): string[] {
  if (!formulas) return [];
  const lines = Object.entries(formulas).flatMap(([title, matrix]) => {
    const rows = matrix.map((row, i) => ["", infected[i], ...row.map(({ text }) => text)]);
    const table = alignColumns([[title, "", ...infected], ...rows], Infinity);
    const entries = matrix.flatMap((row, i) =>
      row.flatMap(({ text }, j) => (text === "0" ? [] : `${title}(${infected[i]}, ${infected[j]}) = ${text}`)),
    );
    const latex = matrix.map((row) => row.map((entry) => entry.latex).join(" & ")).join(" \\\\ ");
    return [
      ...(table.every(({ length }) => length < WIDTH) ? table : entries),
      `LaTeX  ${title} = \\begin{pmatrix} ${latex} \\end{pmatrix}`,
    ];
  });
  return ["F and V as formulas, with each state at its disease-free value", ...indent(lines)];
}

function meaningLines({ period, r0OfMeans }: Analysis): string[] {
  if (period === null)
    return ["R0 is the spectral radius of the next-generation matrix F·V⁻¹ at the disease-free state."];
  return wrap(
    `The forcing has the period ${formatNumber(period, 11)}, so there are no equilibria. R0 is the spectral radius of the ` +
      "next-generation operator on periodic functions, and infection grows if it is above 1. The means of F and V, " +
      `which are shown below, would give ${figure(r0OfMeans as number)}.`,
  );
}

function diseaseFreeLines({ diseaseFree, period, r0AtStart }: Analysis, json: string): string[] {
  const rows = Object.entries(diseaseFree?.state ?? {}).map(([name, value]) => {
    const [number, formula] = [formatNumber(value, 11), diseaseFree?.formulas?.[name]?.text];
    return `${name} = ${formula === undefined || formula === number ? "" : `${formula} = `}${number}`;
  });
  if (rows.length === 0) return [];
  const start =
    r0AtStart === null
      ? []
      : wrap(
          `The population starts elsewhere. At the start, uninfected, its reproduction number is ${figure(r0AtStart)}.`,
        );
  const listed = rows.length > MOST_STATES ? [...rows.slice(0, MOST_STATES), `… (${json} has them all)`] : rows;
  return [period === null ? "Disease-free state" : "Disease-free cycle, on average", ...indent([...listed, ...start])];
}

function reproductionSection(analysis: Analysis, json: string): string[] {
  const { r0, r0Formula, formulaNote, r0Note, nextGeneration, period } = analysis;
  if (r0 === null || !nextGeneration) return [];
  const terms = Object.entries(nextGeneration.newInfections).map(([name, found]) => [
    `in ${name}:`,
    found.join(" + ").replaceAll("+ -", "- ") || "none",
  ]);
  return [
    `${period === null ? "Basic" : "Seasonal basic"} reproduction number: R0 = ${formatNumber(r0, period === null ? 11 : 8)}`,
    ...indent([
      ...(r0Formula ? [`Formula  ${r0Formula.text}`, `LaTeX    ${r0Formula.latex}`] : []),
      ...(formulaNote ? wrap(formulaNote) : []),
      ...meaningLines(analysis),
      ...(r0Note ? wrap(r0Note) : []),
      ...diseaseFreeLines(analysis, json),
      "Counted as new infections",
      ...indent(alignColumns(terms, 2)),
      ...matrixLines(nextGeneration),
      ...formulaLines(nextGeneration),
    ]),
  ];
}

function sensitivitySection({ sensitivity }: Analysis): string[] {
  const entries = Object.entries(sensitivity);
  if (entries.length === 0) return [];
  const rows = entries
    .filter(([, index]) => index !== 0)
    .map(([name, index]) => [name, `${index > 0 ? "+" : ""}${formatFixed(index, 6)}`]);
  const idle = entries.filter(([, index]) => index === 0).map(([name]) => name);
  const rest = idle.length > 0 ? wrap(`The index is 0 for ${idle.join(", ")}.`) : [];
  return ["Sensitivity indices, (p/R0)·∂R0/∂p", ...indent([...alignColumns(rows), ...rest])];
}

function continuumNotes({ conserved, counters, equilibria, r0, r0AtStart }: Analysis): string[] {
  const totals = conserved.map(
    ({ weights, value }) => `${linearCombination(Object.entries(weights))} = ${formatNumber(value, 11)}`,
  );
  const continuum = equilibria.some((entry) => !entry.isolated);
  return [
    continuum && "The equilibria form a continuum, so only representative points are listed.",
    totals.length > 0 && `The system is closed, and totals are taken at their initial values: ${totals.join("; ")}.`,
    continuum &&
      r0 !== null &&
      `The disease-free state is ${r0AtStart === null ? "that of the initial population, uninfected" : "where the population comes to rest without infection"}.`,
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

export function analysisJson(analysis: Analysis): string {
  return `${JSON.stringify({ format: "fracsolve-analysis", version: 1, ...analysis }, null, 2)}\n`;
}

/** The analysis of the model `name` as text for people. */
export function analysisReport(analysis: Analysis, name: string, spelling: Spelling): string {
  const { equilibria, partialEquilibria } = analysis;
  const json = spell(refer("json"), spelling);
  const warnings = diagnosticsOf(analysis.warnings).map(({ wording }) => spell(wording, spelling));
  const sections = [
    modelSection(analysis, name),
    reproductionSection(analysis, json),
    sensitivitySection(analysis),
    analysis.period === null ? searchSection(analysis) : [],
    ...equilibria.map((entry, k) => describeEquilibrium(entry, `Equilibrium ${k + 1}`, analysis, json)),
    ...partialEquilibria.map((entry, k) => describeEquilibrium(entry, `Partial equilibrium ${k + 1}`, analysis, json)),
    warnings.length > 0 ? ["Warnings", ...indent(warnings.flatMap(wrap))] : [],
  ];
  const written = sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  return `${written.join("\n\n")}\n`;
}
