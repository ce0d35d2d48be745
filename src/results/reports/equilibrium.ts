import { commonOrder } from "../../analysis/common-order.js";
import type { Analysis, Cubic, Equilibrium, PartialEquilibrium, Verdict } from "../../analysis/types.js";
import { formatNumber } from "../../support/rounding.js";
import { alignColumns } from "./columns.js";

/** Lists longer than this are cut short; the JSON has them whole. */
const MOST_LISTED = 12;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export const figure = (value: number): string => formatNumber(value, 8);
export const indent = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);

/** Σ coefficient·symbol, as it is written by hand: no 1 before a symbol, no terms that are 0. */
export function linearCombination(terms: readonly (readonly [symbol: string, coefficient: number])[]): string {
  const written = terms
    .filter(([, coefficient]) => coefficient !== 0)
    .map(([symbol, coefficient]) => {
      const size = figure(Math.abs(coefficient));
      return `${coefficient < 0 ? "-" : "+"} ${size === "1" && symbol ? symbol : `${size} ${symbol}`.trim()}`;
    });
  return written.join(" ").replace(/^\+ /, "").replace(/^- /, "-");
}

function polynomialText(coefficients: readonly number[], json: string): string {
  const degree = coefficients.length - 1;
  if (degree > MOST_LISTED) return `of degree ${degree} (${json} has its coefficients)`;
  const power = (k: number): string => ["", "λ"][k] ?? `λ${[...`${k}`].map((digit) => SUPERSCRIPTS[+digit]).join("")}`;
  return linearCombination(coefficients.map((coefficient, k) => [power(degree - k), coefficient]));
}

function eigenvalueText({ eigenvalues }: Verdict, json: string): string {
  const texts = eigenvalues
    .filter(([, im]) => im >= 0)
    .map(([re, im]) => (im === 0 ? figure(re) : `${re === 0 ? "±" : `${figure(re)} ± `}${figure(im)}i`));
  const rest = texts.length > MOST_LISTED ? `, … (${json} has them all)` : "";
  return texts.slice(0, MOST_LISTED).join(", ") + rest;
}

function reason(verdict: Verdict, common: number | undefined): string {
  const { stability, unstableZeros, doubt, characteristic = "det(diag(s^α) - J)" } = verdict;
  const order = verdict.characteristic ? undefined : common;
  if (doubt === "kink") return "the right-hand side has no derivative here, so it cannot be linearised";
  if (doubt === "uncounted") return `the zeros of ${characteristic} could not all be counted. Solve from nearby`;
  if (doubt) {
    const zero = verdict.characteristic ? `${characteristic} has a zero at s = 0` : "an eigenvalue is 0";
    const edge =
      order === undefined ? `${characteristic} has a zero on the imaginary axis` : "an eigenvalue has |arg λ| = απ/2";
    return `${doubt === "zero" ? zero : edge}, and linearisation decides nothing`;
  }
  if (order !== undefined) {
    return `${stability === "stable" ? "every eigenvalue has |arg λ| >" : "an eigenvalue has |arg λ| <"} απ/2 at α = ${figure(order)}`;
  }
  const zeros =
    unstableZeros === 0
      ? "no zero with Re s ≥ 0"
      : `${unstableZeros} zero${unstableZeros > 1 ? "s" : ""} with Re s > 0`;
  return `${characteristic} has ${zeros}`;
}

function criticalRow({ criticalOrder }: Verdict): string[][] {
  if (criticalOrder === null) return [];
  const meaning = criticalOrder === 0 ? "unstable at every order" : "stable below it, unstable above";
  return [["Critical order", `${figure(criticalOrder)} (${meaning})`]];
}

function hurwitzText({ coefficients: [a1, a2, a3], discriminant, routhHurwitz }: Cubic): string {
  if (routhHurwitz === "stable")
    return "a₁ > 0, a₃ > 0 and a₁a₂ > a₃: the cubic is stable at every common order up to 1";
  if (routhHurwitz === "undecided") return "on the boundary, with a₃ = 0 or a₁a₂ = a₃: undecided at order 1";
  const failed = a3 < 0 ? "a₃ < 0" : a1 < 0 ? "a₁ < 0" : a2 < 0 ? "a₂ < 0" : "a₁a₂ < a₃";
  if (a3 < 0 || discriminant >= 0) return `${failed}, so a root is positive: unstable at every order`;
  const fractional =
    a1 >= 0 && a2 >= 0 && a3 > 0 ? "; as the discriminant is negative, stable at common orders below 2/3" : "";
  return `${failed}: unstable at order 1${fractional}`;
}

function cubicRows({ cubic, state }: Equilibrium, json: string): string[][] {
  if (!cubic) return [];
  const { states, coefficients, discriminant } = cubic;
  const roots =
    discriminant > 0 ? "three real roots" : discriminant < 0 ? "one real root and a complex pair" : "a repeated root";
  const part = [`Cubic of ${states.join(", ")}`, polynomialText([1, ...coefficients], json)];
  return [
    ...(Object.keys(state).length > 3 ? [part] : []),
    ["Discriminant", `${figure(discriminant)} (${roots})`],
    ["Routh–Hurwitz", hurwitzText(cubic)],
  ];
}

/** The verdict that says more than "undecided" where the only zero eigenvalues are those of totals and counters. */
function restrictedRows(
  { restricted, stability, state }: Equilibrium,
  { conserved, counters, orders }: Analysis,
): string[][] {
  if (!restricted || stability !== "undecided" || restricted.stability === "undecided") return [];
  const others = Object.keys(state).filter((name) => !counters.includes(name));
  const fixed = conserved.some(({ weights }) => Object.keys(weights).every((name) => others.includes(name)));
  const label = fixed ? "At fixed totals" : `Without ${counters.join(", ")}`;
  return [
    [label, `${restricted.stability}: ${reason(restricted, commonOrder(orders, others))}`],
    ...criticalRow(restricted),
  ];
}

/** `json` is how the shell spells its option for JSON. */
export function describeEquilibrium(
  entry: Equilibrium | PartialEquilibrium,
  label: string,
  analysis: Analysis,
  json: string,
): string[] {
  const { state, kind, isolated, stability, polynomial, restricted, infection } = entry;
  const diesOut = infection === "stable";
  const rates = "rates" in entry ? Object.entries(entry.rates) : [];
  const remarks = [kind === "no-transmission" ? "no transmission" : kind, !isolated && "one of a continuum"]
    .filter(Boolean)
    .join(", ");
  const values = Object.entries(state).map(([name, value]) => [name, `= ${formatNumber(value, 11)}`]);
  const linearised = polynomial.length > 0;
  const rows = [
    ["Stability", `${stability}: ${reason(entry, commonOrder(analysis.orders, Object.keys(state)))}`],
    ...criticalRow(entry),
    ...restrictedRows(entry, analysis),
    ...(diesOut ? [["Infection", "a small one dies out, as the infected states alone are stable"]] : []),
    ...(linearised ? [["Eigenvalues", eigenvalueText(entry, json)]] : []),
    ...(linearised ? [["Characteristic polynomial", polynomialText(polynomial, json)]] : []),
    ...cubicRows(entry, json),
  ];
  const qualified = stability === "undecided" && restricted && restricted.stability !== "undecided";
  return [
    `${label}${remarks && ` (${remarks})`}: ${stability}${qualified ? `; ${restricted.stability} apart from the continuum` : ""}${diesOut ? "; the infection dies out" : ""}`,
    ...indent(alignColumns(values, 2).map((line) => line.replace("  = ", " = "))),
    ...indent(rates.map(([name, rate]) => `${name} does not come to rest: its right-hand side is ${figure(rate)}`)),
    ...indent(alignColumns(rows, 2)),
  ];
}
