import type { Filter } from "../kernels/backend.js";
import { LOOKAHEAD } from "../kernels/lookahead.js";

type Rows = Omit<Filter, "modes">;

/** A rule's weights for `length` lags, of which the later ones are computed only when the run nears them. */
export class WeightTable implements Rows {
  readonly weights: readonly Float64Array[];
  readonly seedWeights: readonly Float64Array[];
  private known: number;

  /** `compute` gives the rows up to a lag. The first call asks for about `atFirst` lags. */
  constructor(
    private readonly compute: (length: number) => Rows,
    private readonly length: number,
    atFirst: number,
  ) {
    this.known = Math.min(length, LOOKAHEAD + Math.ceil(atFirst));
    const { weights, seedWeights } = compute(this.known);
    const padded = (row: Float64Array): Float64Array => {
      if (this.complete) return row;
      const whole = new Float64Array(length);
      whole.set(row);
      return whole;
    };
    this.weights = weights.map(padded);
    this.seedWeights = seedWeights.map(padded);
  }

  get complete(): boolean {
    return this.known === this.length;
  }

  /** Readies the rows for the sum at `stride`. They double, so all of them cost a few times the last. */
  reach(stride: number): void {
    if (stride + LOOKAHEAD <= this.known || this.complete) return;
    this.known = Math.min(this.length, 2 * this.known);
    const { weights, seedWeights } = this.compute(this.known);
    for (const [k, row] of weights.entries()) this.weights[k].set(row);
    for (const [k, row] of seedWeights.entries()) this.seedWeights[k].set(row);
  }
}
