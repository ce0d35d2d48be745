import type { Archive } from "../../support/archive.js";
import { type Modes, persistModes, type RunningSum, type Term, WINDOW } from "../backend.js";

/** Σ weights[lag]·values[count − lag], for lags from 1 to `count`. */
export function historySum(weights: Float64Array, values: Float64Array, count: number): number {
  let sum = 0;
  for (let lag = 1; lag <= count; lag++) sum += weights[lag] * values[count - lag];
  return sum;
}

/** The past beyond the window, as modes that each follow a one-term recurrence. */
class ModeSum {
  readonly values: Float64Array;
  private readonly decay: Float64Array;
  private readonly recall: readonly Float64Array[];

  constructor(
    readonly modes: Modes,
    seed: number,
  ) {
    const { rates, outOf } = modes;
    this.values = modes.seed.map((weight) => weight * seed);
    this.decay = rates.map((rate) => Math.expm1(-rate));
    this.recall = outOf.map((row) => row.map((weight, m) => weight * Math.exp(-rates[m] * WINDOW)));
  }

  /** Takes in the oldest inputs of the window, and ages every mode by a stride. */
  absorb(past: readonly Float64Array[]): void {
    const { values, decay } = this;
    for (let p = 0; p < past.length; p++) {
      const into = this.modes.into[p];
      const oldest = past[p][0];
      for (let m = 0; m < values.length; m++) values[m] += into[m] * oldest;
    }
    for (let m = 0; m < values.length; m++) values[m] += decay[m] * values[m];
  }

  sum(q: number): number {
    const { values } = this;
    const recall = this.recall[q];
    let sum = 0;
    for (let m = 0; m < values.length; m++) sum += recall[m] * values[m];
    return sum;
  }
}

export class PlainRunningSum implements RunningSum {
  readonly input: Float64Array;
  readonly output: Float64Array;
  /** For each term and channel, the inputs so far or, with modes, those in the window. */
  private readonly past: Float64Array[][];
  private readonly modeSums: (ModeSum | undefined)[];
  /** Each term's offset and seed. */
  private readonly starts: Float64Array[];
  private stride = 0;

  constructor(
    private readonly terms: readonly Term[],
    private readonly states: number,
    private readonly width: number,
  ) {
    this.input = new Float64Array(width * states);
    this.output = new Float64Array(width * states);
    this.past = terms.map(({ filter }) =>
      filter.seedWeights.map((row) => new Float64Array(filter.modes ? WINDOW : row.length)),
    );
    this.starts = terms.map(({ offset, seed }) => Float64Array.of(offset, seed));
    this.modeSums = terms.map(({ filter, seed }) => filter.modes && new ModeSum(filter.modes, seed));
    for (let k = 0; k < terms.length; k++) this.sum(k);
  }

  persist(archive: Archive): void {
    archive.keep(this, "stride", "past");
    this.modeSums.forEach((sum, k) => {
      if (sum) persistModes(archive, k, sum.values, sum.modes);
    });
  }

  push(): void {
    const stride = this.stride++;
    for (let k = 0; k < this.terms.length; k++) {
      const past = this.past[k];
      const modeSum = stride >= WINDOW ? this.modeSums[k] : undefined;
      modeSum?.absorb(past);
      for (let p = 0; p < this.width; p++) {
        const row = past[p];
        for (let j = 1; modeSum && j < WINDOW; j++) row[j - 1] = row[j];
        row[modeSum ? WINDOW - 1 : stride] = this.input[p * this.states + this.terms[k].state];
      }
      this.sum(k);
    }
  }

  private sum(k: number): void {
    const { stride, width } = this;
    const { filter, state } = this.terms[k];
    const offset = this.starts[k][0];
    const seed = this.starts[k][1];
    const modeSum = stride > WINDOW ? this.modeSums[k] : undefined;
    for (let q = 0; q < width; q++) {
      let sum = modeSum ? modeSum.sum(q) : filter.seedWeights[q][stride] * seed;
      for (let p = 0; p < width; p++) {
        sum += historySum(filter.weights[q * width + p], this.past[k][p], modeSum ? WINDOW : stride);
      }
      this.output[q * this.states + state] = offset + sum;
    }
  }

  entriesOf(state: number): Float64Array[] {
    const k = this.terms.findIndex((term) => term.state === state);
    return k < 0 ? [] : [this.starts[k], this.modeSums[k]?.values ?? [], this.past[k]].flat();
  }

  release(): void {}
}
