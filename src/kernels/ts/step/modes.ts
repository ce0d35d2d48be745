import { legendreCoupling } from "../../../numerics/quadrature.js";
import { ROW, type StepArrays, TABLES, transform } from "../../step.js";
import { MODE_CAPACITY, MODE_STRIDE, MODES, SHIFTED_MODES, STAGES, STEP } from "../../step-constants.js";

/** The off-diagonal entries ξₖ of Radau IIA's matrix X in the Legendre basis. */
const COUPLING = /* @__PURE__ */ Float64Array.from({ length: STAGES }, (_, k) => legendreCoupling(k));

/** The twin of `assembly/step/modes.ts`, which gives the formulas. */
export class PlainModes {
  private readonly responses: Float64Array;

  constructor(private readonly arrays: StepArrays) {
    this.responses = new Float64Array(STAGES * arrays.rates.length);
  }

  prepare(): void {
    const { counts } = this.arrays;
    this.prepareRates(0, counts[MODES]);
    this.prepareRates(counts[MODE_CAPACITY], counts[SHIFTED_MODES]);
  }

  private prepareRates(first: number, count: number): void {
    const { responses } = this;
    const { rates, scalars } = this.arrays;
    for (let m = first, at = first * STAGES; m < first + count; m++, at += STAGES) {
      const x = rates[m] * scalars[STEP];
      let later = 1;
      let current = 1 + x / (4 * STAGES - 2);
      for (let k = STAGES - 1; k > 0; k--) {
        responses[at + k] = later;
        const link = x * COUPLING[k];
        const next = current + link * link * later;
        later = current;
        current = next;
      }
      let factor = 1 / (current + 0.5 * x * later);
      responses[at] = factor * later;
      for (let k = 1; k < STAGES; k++) {
        factor *= x * COUPLING[k];
        responses[at + k] *= factor;
      }
    }
  }

  /** Sets an unknown's row of `values` to the Legendre series of what the past adds. Its modes are those at `place`. */
  recall(i: number, values: Float64Array, place = i, most = Infinity): void {
    const { responses } = this;
    const { modes, modeCounts, firstRates, groups, counts, tails } = this.arrays;
    const first = place * counts[MODE_STRIDE];
    const count = Math.min(most, modeCounts[groups[i]]);
    const table = firstRates[groups[i]] * STAGES;
    for (let k = 0; k < STAGES; k++) {
      let sum = 0;
      for (let m = count - 2, at = 2 * groups[i]; count > 0 && m < count; m++, at++)
        sum += tails[at] * responses[table + m * STAGES + k] * modes[first + m];
      for (let m = 0; m < count; m++) sum += responses[table + m * STAGES + k] * modes[first + m];
      values[i * ROW + 1 + k] = k % 2 === 0 ? sum : -sum;
    }
  }

  /** See `StepKernels.weighStages`. */
  weighStages(given: number): void {
    const { weighted, piece, counts } = this.arrays;
    const [weights, values] = [new Float64Array(ROW), new Float64Array(ROW)];
    for (let m = 0; m < counts[MODES]; m++) {
      for (let k = 0; k < STAGES; k++) values[k + 1] = (k % 2 ? -1 : 1) * this.responses[m * STAGES + k];
      transform(TABLES.fromLegendre, values, 0, values, 0);
      for (let q = 0; q < ROW; q++) {
        weights[q] = m < given ? weighted[m * ROW + q] : weights[q] * piece[q];
        weighted[m * ROW + q] = weights[q] * values[q];
      }
    }
  }

  /** Advances an unknown's modes, given the series of its f in `work`. */
  absorb(i: number, place = i, most = Infinity): void {
    const { responses } = this;
    const { work, modes, rates, weights, modeCounts, firstRates, groups, counts, scalars } = this.arrays;
    const h = scalars[STEP];
    const first = place * counts[MODE_STRIDE];
    const firstWeight = groups[i] * counts[MODE_CAPACITY];
    for (let m = 0, count = Math.min(most, modeCounts[groups[i]]); m < count; m++) {
      const rate = firstRates[groups[i]] + m;
      let gain = 0;
      for (let k = STAGES - 1; k >= 0; k--) gain += responses[rate * STAGES + k] * work[i * ROW + 1 + k];
      modes[first + m] +=
        h * weights[firstWeight + m] * gain - rates[rate] * h * responses[rate * STAGES] * modes[first + m];
    }
  }
}
