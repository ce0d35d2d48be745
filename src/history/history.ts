import {
  type Backend,
  type Filter,
  type Lease,
  type Modes,
  type RunningSum,
  type Term,
  WINDOW,
} from "../kernels/backend.js";
import type { Archive, Persistent } from "../support/archive.js";
import { lengthenModes, sumOfExponentials } from "./exponentials.js";
import type { Summation } from "./plan.js";
import type { Rule } from "./rules.js";
import { WeightTable } from "./weight-table.js";

/** For each state, offset + I^order of an integrand that is `seed` at the start, on steps of size `step`. */
export interface Integral {
  readonly rule: Rule;
  readonly step: number;
  readonly orders: Float64Array;
  readonly offsets: Float64Array;
  readonly seeds: Float64Array;
}

/** A mode that decays by e^−36 within the window is below rounding. */
export const NEGLIGIBLE_DECAY = 36;
/** The steps whose weights are computed before the run starts, for all orders together. */
const FIRST_STEPS = 2 ** 18;

/**
 * Above order 1 the weights grow, and no modes can hold them. Their differences of this order can be held: they are
 * summed, and the sum is then totalled as often.
 */
const differencesOf = (order: number): number => Math.ceil(order) - 1;

/** A mode of order α − m, integrated m times and then differenced m times, gains the factor ((e^(λw) − 1)/λ)^m. */
function modesFor(rule: Rule, order: number, steps: number, scale: number): Modes {
  const { width } = rule;
  const m = differencesOf(order);
  const { rates, weights } = sumOfExponentials(order - m, steps + WINDOW, NEGLIGIBLE_DECAY / ((WINDOW - m) * width));
  rates.forEach((rate, mode) => {
    weights[mode] *= (rate === 0 ? width : Math.expm1(rate * width) / rate) ** m;
  });
  const couplings = Array.from(rates, (rate) => rule.coupling(order, rate));
  const channels = Array.from({ length: width }, (_, p) => p);
  return {
    rates: rates.map((rate) => rate * width),
    into: channels.map((p) => rates.map((_, m) => couplings[m].into[p])),
    outOf: channels.map((q) => weights.map((weight, m) => scale * weight * couplings[m].outOf[q])),
    seed: rates.map((_, m) => couplings[m].seed),
    lengthen: (old) => lengthenModes(old, rates.length - old.length),
  };
}

/** The weights of order 0, for two lags. */
function identity(width: number): Omit<Filter, "modes"> {
  const weights = Array.from({ length: width ** 2 }, (_, k) => Float64Array.of(Number(k % (width + 1) === 0), 0));
  return { weights, seedWeights: Array.from({ length: width }, () => new Float64Array(2)) };
}

function tableFor(backend: Backend, integral: Integral, order: number, length: number, atFirst: number): WeightTable {
  const scale = integral.step ** order;
  const compute = (lags: number): Omit<Filter, "modes"> => {
    const rows = order === 0 ? identity(integral.rule.width) : integral.rule.tables(backend, order, lags);
    for (const row of [...rows.weights, ...rows.seedWeights]) for (let k = 0; k < lags; k++) row[k] *= scale;
    return rows;
  };
  return new WeightTable(compute, length, atFirst);
}

/** Replaces a row by its m-th backward differences, with zeros in place of the entries before `first`. */
function difference(row: Float64Array, first: number, m: number): void {
  for (let pass = 0; pass < m; pass++) for (let k = row.length - 1; k > first; k--) row[k] -= row[k - 1];
}

/** The memory term of a fixed-step method. Arrays have a row for each node of a stride and a column for each state. */
export interface Memory extends Persistent {
  /** The integrand at this stride's nodes, for the method to fill. */
  readonly input: Float64Array;
  /** All of the integral at this stride's nodes that does not come from `input`. */
  readonly sums: Float64Array;
  /** The rest is Σₚ ownWeights[(q·width + p)·states + state]·input[p·states + state]. */
  readonly ownWeights: Float64Array;
  /** Takes `input` as this stride's, and moves `sums` on to the next. */
  push(): void;
  /** See `Stepper.entriesOf`. */
  entriesOf?(state: number): Float64Array[];
}

/** A rule's memory on equal steps. */
export class History implements Memory, Lease {
  readonly input: Float64Array;
  readonly sums: Float64Array;
  readonly ownWeights: Float64Array;
  private readonly running: RunningSum;
  private readonly growing: WeightTable[] = [];
  /** The entries of `sums` that come from differenced weights. */
  private readonly differenced: { at: number; offset: Float64Array; totals: Float64Array }[] = [];
  private stride = 0;
  private readonly hasTerms: boolean;
  private readonly states: number;
  private readonly width: number;
  /** At order 1 all weights from lag 2 on are equal, so a state needs only a running total. */
  private readonly ordinary: Int32Array;
  private readonly totals: Float64Array;
  /** At order 1: width² weights for lag 1, then `width` for all later lags. */
  private readonly ordinaryWeights: Float64Array;

  constructor(backend: Backend, integral: Integral, plan: readonly Summation[], steps: number) {
    const { rule, orders, offsets, seeds, step } = integral;
    const { width } = rule;
    const states = orders.length;
    const filters = new Map<number, Filter>();
    const distinct = new Set(orders).size;
    const filterFor = (order: number, summation: Summation): Filter => {
      const length = { direct: steps / width + 1, soe: 2 * WINDOW, none: 2 }[summation];
      // Tables start at different lengths, so that they do not all double in the same step.
      const atFirst = (FIRST_STEPS / (width * distinct)) * (1 + filters.size / distinct);
      const table = tableFor(backend, integral, order, length, atFirst);
      if (!table.complete) this.growing.push(table);
      const { weights, seedWeights } = table;
      if (summation !== "soe") return { weights, seedWeights, modes: undefined };
      for (const row of weights) difference(row, 1, differencesOf(order));
      for (const row of seedWeights) difference(row, 0, differencesOf(order));
      return { weights, seedWeights, modes: modesFor(rule, order, steps, step ** order) };
    };
    const all = plan.map((summation, state): Term => {
      const filter = filters.get(orders[state]) ?? filterFor(orders[state], summation);
      filters.set(orders[state], filter);
      const differenced = summation === "soe" && orders[state] > 1;
      return { state, filter, offset: differenced ? 0 : offsets[state], seed: seeds[state] };
    });
    const terms = all.filter(({ state }) => plan[state] !== "none");
    this.running = backend.runningSum(terms, states, width);
    this.hasTerms = terms.length > 0;
    this.input = this.running.input;
    this.sums = this.running.output;
    this.states = states;
    this.width = width;
    this.ownWeights = new Float64Array(width * width * states);
    for (const { state, filter, seed } of all) {
      for (let k = 0; k < width * width; k++) this.ownWeights[k * states + state] = filter.weights[k][0];
      for (let q = 0; q < width; q++) {
        const [at, first] = [q * states + state, filter.seedWeights[q][0] * seed];
        const depth = plan[state] === "soe" ? differencesOf(orders[state]) : 0;
        this.sums[at] = offsets[state] + first;
        if (depth > 0)
          this.differenced.push({
            at,
            offset: offsets.slice(state, state + 1),
            totals: new Float64Array(depth).fill(first),
          });
      }
    }
    const steady = rule.coupling(1, 0);
    const lagOne = filters.get(1)?.weights.map((row) => row[1]) ?? [];
    this.ordinary = new Int32Array(all.map(({ state }) => state).filter((state) => orders[state] === 1));
    this.totals = offsets.map((offset, state) => offset + step * steady.seed * seeds[state]);
    this.ordinaryWeights = new Float64Array([...lagOne, ...steady.into.map((weight) => step * weight)]);
  }

  /** Only sums of exponentials can be saved. What is loaded may be from fewer steps. */
  persist(archive: Archive): void {
    archive.keep(this, "running", "input", "sums", "totals", "differenced");
  }

  push(): void {
    if (this.growing.length > 0) this.growTables();
    if (this.hasTerms) this.running.push();
    if (this.ordinary.length > 0) this.pushOrdinary();
    if (this.differenced.length > 0) this.totalDifferences();
  }

  private totalDifferences(): void {
    const { sums, differenced } = this;
    for (let k = 0; k < differenced.length; k++) {
      const { at, offset, totals } = differenced[k];
      totals[0] += sums[at];
      for (let level = 1; level < totals.length; level++) totals[level] += totals[level - 1];
      sums[at] = offset[0] + totals[totals.length - 1];
    }
  }

  private growTables(): void {
    this.stride++;
    for (let k = 0; k < this.growing.length; k++) this.growing[k].reach(this.stride);
  }

  private pushOrdinary(): void {
    const { input, sums, totals, ordinary, ordinaryWeights: weights, states, width } = this;
    for (let k = 0; k < ordinary.length; k++) {
      const state = ordinary[k];
      for (let q = 0; q <= width; q++) {
        let sum = 0;
        for (let p = 0; p < width; p++) sum += weights[q * width + p] * input[p * states + state];
        if (q < width) sums[q * states + state] = totals[state] + sum;
        else totals[state] += sum;
      }
    }
  }

  entriesOf(state: number): Float64Array[] {
    const { input, sums, totals, states } = this;
    const entries = this.running.entriesOf(state);
    for (const rows of [input, sums, totals])
      for (let at = state; at < rows.length; at += states) entries.push(rows.subarray(at, at + 1));
    for (const each of this.differenced) if (each.at % states === state) entries.push(each.offset, each.totals);
    return entries;
  }

  release(): void {
    this.running.release();
  }
}
