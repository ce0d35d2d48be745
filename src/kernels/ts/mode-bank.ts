import { legendreCoupling } from "../../numerics/quadrature.js";
import { type ModeBank, STAGES } from "../backend.js";

/** The off-diagonal entries ξₖ of Radau IIA's matrix X in the Legendre basis. */
const COUPLING = Float64Array.from({ length: STAGES }, (_, k) => legendreCoupling(k));

/** The twin of `assembly/mode-bank.ts`, which gives the formulas. */
export class PlainModeBank implements ModeBank {
  readonly rates: Float64Array;
  readonly weights: Float64Array;
  readonly values: Float64Array;
  readonly coefficients: Float64Array;
  readonly step = new Float64Array(1);
  private readonly table: Float64Array;

  constructor(capacity: number, states: number, orders: number) {
    this.rates = new Float64Array(capacity);
    this.weights = new Float64Array(capacity * orders);
    this.values = new Float64Array(capacity * states);
    this.coefficients = new Float64Array(STAGES * states);
    this.table = new Float64Array(STAGES * capacity);
  }

  prepare(count: number): void {
    const { table } = this;
    for (let m = 0; m < count; m++) {
      const x = this.rates[m] * this.step[0];
      let later = 1;
      let current = 1 + x / (4 * STAGES - 2);
      for (let k = STAGES - 1; k > 0; k--) {
        table[m * STAGES + k] = later;
        const link = x * COUPLING[k];
        const next = current + link * link * later;
        later = current;
        current = next;
      }
      let factor = 1 / (current + 0.5 * x * later);
      table[m * STAGES] = factor * later;
      for (let k = 1; k < STAGES; k++) {
        factor *= x * COUPLING[k];
        table[m * STAGES + k] *= factor;
      }
    }
  }

  recall(state: number, count: number): void {
    const { table, values } = this;
    const row = state * this.rates.length;
    for (let k = 0; k < STAGES; k++) {
      let sum = 0;
      for (let m = 0; m < count; m++) sum += table[m * STAGES + k] * values[row + m];
      this.coefficients[state * STAGES + k] = k % 2 === 0 ? sum : -sum;
    }
  }

  absorb(state: number, order: number, count: number): void {
    const { table, values, rates, weights, coefficients } = this;
    const h = this.step[0];
    const row = state * rates.length;
    for (let m = 0; m < count; m++) {
      let gain = 0;
      for (let k = STAGES - 1; k >= 0; k--) gain += table[m * STAGES + k] * coefficients[state * STAGES + k];
      values[row + m] +=
        h * weights[order * rates.length + m] * gain - rates[m] * h * table[m * STAGES] * values[row + m];
    }
  }

  release(): void {}
}
