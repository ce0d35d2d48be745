import { balance, indices, largestMagnitude, submatrix } from "../../numerics/eigenvalues.js";
import { LU } from "../../numerics/lu.js";
import { factorise } from "../linear.js";
import { asymptoteOf, boundWithin, isPower, keyOf, powerOf, powerTransfer, type Transfer } from "./transfer.js";

/** Adds φ(s)·entries to one column of a characteristic matrix. */
export interface MatrixTerm {
  readonly transfer: Transfer;
  readonly column: number;
  readonly entries: Float64Array;
}

/** The terms of diag(s^αᵢ). */
export function diagonalTerms(orders: readonly number[]): MatrixTerm[] {
  return orders.map((order, column) => ({
    transfer: powerTransfer(order),
    column,
    entries: new Float64Array(orders.length).with(column, 1),
  }));
}

/** The same sum with like terms joined, and without those that vanish. */
export function joinTerms(terms: readonly MatrixTerm[]): MatrixTerm[] {
  const joined = new Map<string, MatrixTerm>();
  for (const term of terms) {
    if (term.transfer.kind === "delay" && term.transfer.lag === 0) continue;
    const key = `${term.column} ${keyOf(term.transfer)}`;
    const known = joined.get(key)?.entries;
    joined.set(key, known ? { ...term, entries: term.entries.map((entry, i) => entry + known[i]) } : term);
  }
  return [...joined.values()].filter(({ entries }) => entries.some((entry) => entry !== 0));
}

/** Whether a term is a state's derivative in its own equation, and in no other. */
export const isOwn = ({ transfer, column, entries }: MatrixTerm): boolean =>
  transfer.kind !== "delay" && entries.every((entry, i) => Math.abs(entry - Number(i === column)) < 1e-14);

/** Whether each state has one derivative, its own. */
export function isExplicit(terms: readonly MatrixTerm[], size: number): boolean {
  const derivatives = terms.filter(({ transfer }) => transfer.kind !== "delay");
  return (
    derivatives.length === size &&
    derivatives.every(isOwn) &&
    new Set(derivatives.map((term) => term.column)).size === size
  );
}

/** The size of each entry of M, whatever s. */
export function patternOf(matrix: Float64Array, terms: readonly MatrixTerm[], size: number): Float64Array {
  const pattern = matrix.map(Math.abs);
  for (const { column, entries } of terms)
    for (let i = 0; i < size; i++) pattern[i * size + column] += Math.abs(entries[i]);
  return pattern;
}

/** det M(s), as a formula for people. */
export function characteristicText(terms: readonly MatrixTerm[], size: number): string {
  const derivatives = terms.flatMap(({ transfer }) => (transfer.kind === "delay" ? [] : transfer));
  const isDelayed = derivatives.length < terms.length;
  const derivative = (derivatives.find((transfer) => !isPower(transfer)) ?? powerTransfer(1)).text;
  const left = isExplicit(terms, size) ? `diag(${derivative})` : `Σ Aₖ ${derivative.replaceAll("α", "αₖ")}`;
  return `det(${left} - ${isDelayed ? "J₀ - Σ Jₖ e^(-sτₖ)" : "J"})`;
}

/** The states by a breadth-first search, as Cuthill and McKee order them. A chain of patches then has a narrow band. */
function bandOrder(pattern: Float64Array, size: number): number[] {
  const order = new Set<number>();
  for (let start = 0; start < size; start++) {
    const found = new Set(order.has(start) ? [] : [start]);
    for (const i of found) {
      order.add(i);
      for (let j = 0; j < size; j++) if (pattern[i * size + j] !== 0 || pattern[j * size + i] !== 0) found.add(j);
    }
  }
  return [...order];
}

/** Where J is singular, zeros at which a column's terms are below this share of ‖J‖ count as s = 0. */
const NEGLIGIBLE = 1e-7;
/** Zeros are not sought where powers of s have fallen by more than e to this. */
const FARTHEST = 100;

/**
 * M(s) = Σ φₖ(s)·Aₖ − J, for derivatives of any operator and for delays, in balanced units. An equilibrium is stable
 * when det M has no zero with Re s ≥ 0. Radii are given as ln|s|.
 */
export class Characteristic {
  readonly matrix: Float64Array;
  readonly terms: readonly MatrixTerm[];
  /** The power of s by which each column grows. */
  readonly growth: Float64Array;
  /** The size of J's entries, delayed or not. */
  readonly norm: number;

  constructor(
    matrix: Float64Array,
    terms: readonly MatrixTerm[],
    readonly size: number,
  ) {
    const delayed = terms.filter(({ transfer }) => transfer.kind === "delay");
    const units = new Float64Array(size).fill(1);
    const foreign = terms.filter((term) => !isOwn(term));
    const pattern = patternOf(matrix, foreign, size);
    balance(pattern, size, units);
    const order = bandOrder(pattern, size);
    this.matrix = submatrix(matrix, size, order);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) this.matrix[i * size + j] *= units[order[j]] / units[order[i]];
    this.terms = terms.map(({ transfer, column, entries }) => ({
      transfer,
      column: order.indexOf(column),
      entries: entries.map((_, k) => (entries[order[k]] * units[column]) / units[order[k]]),
    }));
    this.norm = largestMagnitude(balance(patternOf(matrix, delayed, size), size)) || 1;
    this.growth = new Float64Array(size);
    for (const { transfer, column } of this.terms)
      this.growth[column] = Math.max(this.growth[column], asymptoteOf(transfer).power);
  }

  /**
   * A test that L + Σ cₖ·Aₖ is regular for all |cₖ| ≤ weights[k]: the spectral radius of G = Σ weights[k]·|L⁻¹Aₖ| is
   * below 1, which it is if (I − G)·u = 1 has a positive solution.
   */
  private dominance(
    L: Float64Array,
    terms: readonly Omit<MatrixTerm, "transfer">[],
  ): (weights: readonly number[]) => boolean {
    const n = this.size;
    const lu = factorise(L, n);
    const solved = terms.map(({ entries }) => entries.slice());
    for (const column of solved) lu?.solve(column);
    const test = new LU(n);
    const matrix = test.re;
    return (weights) => {
      matrix.fill(0);
      for (let i = 0; i < n; i++) matrix[i * n + i] = 0.98;
      solved.forEach((entries, k) => {
        for (let i = 0; i < n; i++) matrix[i * n + terms[k].column] -= entries[i] && weights[k] * Math.abs(entries[i]);
      });
      if (!lu || !test.factor()) return false;
      const u = new Float64Array(n).fill(1);
      test.solve(u);
      return u.every((value) => value > 0);
    };
  }

  /** No zero lies within this radius, but for s = 0 where J is `singular`. */
  inner(singular: boolean): number {
    const { terms, size, norm } = this;
    if (!singular) {
      const isRegular = this.dominance(this.matrix, terms);
      let x = 0;
      while (x > -1e9 && !isRegular(terms.map(({ transfer }) => boundWithin(transfer, x)))) x = 2 * x - 1;
      return x;
    }
    const reaches = new Float64Array(size).fill(Infinity);
    for (const { transfer, column, entries } of terms) {
      const reach = Math.log((NEGLIGIBLE * norm) / (largestMagnitude(entries) * boundWithin(transfer, 0)));
      reaches[column] = Math.min(reaches[column], reach / powerOf(transfer));
    }
    return Math.max(...reaches.filter(Number.isFinite));
  }

  /**
   * No zero with Re s ≥ 0 lies beyond this radius, if it is `certain`. It is not where the highest derivatives are not
   * determined, or where delayed terms are as strong as they are, which a non-singular kernel allows.
   */
  outer(from: number): { radius: number; certain: boolean } {
    const { matrix, terms, size: n, growth } = this;
    const plain = indices(n).map((column) => ({
      column,
      entries: new Float64Array(n).map((_, i) => -matrix[i * n + column]),
      asymptote: { limit: 1, power: 0, gap: () => 0 },
    }));
    // The 1 in a delay's 1 − e^(−sτ) cancels a part of J, so it is bounded together with that.
    for (const { transfer, column, entries } of terms)
      for (let i = 0; transfer.kind === "delay" && i < n; i++) plain[column].entries[i] += entries[i];
    const parts = [...plain, ...terms.map((term) => ({ ...term, asymptote: asymptoteOf(term.transfer) }))];
    const L = new Float64Array(n * n);
    for (const { column, entries, asymptote } of parts) {
      if (asymptote.power === growth[column])
        for (let i = 0; i < n; i++) L[i * n + column] += asymptote.limit * entries[i];
    }
    const isRegular = this.dominance(L, parts);
    const isClear = (x: number): boolean =>
      isRegular(
        parts.map(({ column, asymptote: { limit, power, gap } }) =>
          power === growth[column] ? gap(x) : (limit + gap(x)) * Math.exp((power - growth[column]) * x),
        ),
      );
    const farthest =
      (FARTHEST + Math.abs(Math.log(this.norm))) / Math.min(...terms.map(({ transfer }) => powerOf(transfer)));
    if (!isClear(Infinity)) {
      const longest = Math.max(0, ...terms.map(({ transfer }) => (transfer.kind === "delay" ? transfer.lag : 0)));
      return { radius: Math.max(from + 1, Math.min(farthest, Math.log(300 / longest))), certain: false };
    }
    let x = Math.max(from + 1, 0);
    while (x < farthest && !isClear(x)) x += Math.max(0.5, x / 4);
    return { radius: x, certain: true };
  }
}
