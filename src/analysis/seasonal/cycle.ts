import { FourierTransform } from "../../numerics/fft.js";
import { type Transfer, transferAt } from "../stability/transfer.js";

/** A periodic function by its values at the nodes. */
export type Samples = Float64Array;

/** One period, as `count` equal cells. Each has a node at its centre, and the first node is at `origin`. */
export class Cycle {
  /** For a cell in which the forcing switches: the middle of each piece, and its share of the cell. */
  private readonly pieces = new Map<number, [time: number, share: number][]>();
  private readonly multipliers = new Map<Transfer, [re: Float64Array, im: Float64Array]>();
  private transformer: FourierTransform | undefined;

  /** `switches` are in rising order. */
  constructor(
    private readonly origin: number,
    readonly period: number,
    readonly count: number,
    switches: readonly number[],
  ) {
    const cuts = new Map<number, number[]>();
    for (const time of switches) {
      const place = ((time - origin) / period) * count;
      cuts.set(Math.round(place), [...(cuts.get(Math.round(place)) ?? []), place]);
    }
    for (const [node, places] of cuts) {
      const ends = [node - 0.5, ...places, node + 0.5];
      this.pieces.set(
        node,
        ends.slice(1).map((end, k) => [this.timeOf((ends[k] + end) / 2), end - ends[k]]),
      );
    }
  }

  private timeOf(place: number): number {
    return this.origin + (place * this.period) / this.count;
  }

  /** Calls `visit` at each node or, where the forcing switches in its cell, at each piece. `clock` has the time. */
  each(clock: Float64Array, visit: (node: number, share: number) => void): void {
    for (let node = 0; node < this.count; node++) {
      for (const [time, share] of this.pieces.get(node) ?? [[this.timeOf(node), 1]]) {
        clock[0] = time;
        visit(node, share);
      }
    }
  }

  /** The entries of a vector that depends on the node and the time. Those that are always 0 are left out. */
  sample(clock: Float64Array, vectorAt: (node: number) => ArrayLike<number>): Map<number, Samples> {
    const found = new Map<number, Samples>();
    this.each(clock, (node, share) => {
      const vector = vectorAt(node);
      for (let k = 0; k < vector.length; k++) {
        if (vector[k] === 0) continue;
        if (!found.has(k)) found.set(k, new Float64Array(this.count));
        (found.get(k) as Samples)[node] += share * vector[k];
      }
    });
    return found;
  }

  /** The factor by which a derivative or a delay multiplies each Fourier mode, from 0 to count/2. */
  multiplier(transfer: Transfer): [re: Float64Array, im: Float64Array] {
    let known = this.multipliers.get(transfer);
    if (!known) {
      const half = this.count / 2;
      const [re, im] = [new Float64Array(half + 1), new Float64Array(half + 1)];
      for (let k = 0; k <= half; k++) {
        if (k > 0) [re[k], im[k]] = transferAt(transfer, Math.log((2 * Math.PI * k) / this.period), Math.PI / 2, 0);
        if (transfer.kind === "delay") [re[k], im[k]] = [1 - re[k], -im[k]];
      }
      // The highest mode is real. Its multiplier's size keeps it damped.
      if (transfer.kind !== "delay") re[half] = Math.hypot(re[half], im[half]);
      im[half] = 0;
      known = [re, im];
      this.multipliers.set(transfer, known);
    }
    return known;
  }

  /** The Fourier coefficients, times `count`. */
  toModes(samples: Samples): [re: Float64Array, im: Float64Array] {
    const modes: [Float64Array, Float64Array] = [samples.slice(), new Float64Array(this.count)];
    this.transformer ??= new FourierTransform(this.count);
    this.transformer.transform(...modes);
    return modes;
  }

  /** The real function that has these modes from 0 to count/2. It overwrites them. */
  fromModes([re, im]: [Float64Array, Float64Array]): Samples {
    const { count } = this;
    for (let k = 1; k < count / 2; k++) {
      re[count - k] = re[k];
      im[count - k] = -im[k];
    }
    this.transformer?.transform(im, re);
    for (let k = 0; k < count; k++) re[k] /= count;
    return re;
  }

  /** A derivative or a past value of a periodic function. */
  apply(transfer: Transfer | undefined, samples: Samples): Samples {
    if (!transfer) return samples;
    const [a, b] = this.multiplier(transfer);
    const [re, im] = this.toModes(samples);
    for (let k = 0; k < a.length; k++) {
      const real = a[k] * re[k] - b[k] * im[k];
      im[k] = a[k] * im[k] + b[k] * re[k];
      re[k] = real;
    }
    return this.fromModes([re, im]);
  }
}

/** Functions laid end to end, each on twice the nodes: a first guess for the next finer cycle. */
export function doubled(functions: Float64Array, count: number): Float64Array {
  return new Float64Array(2 * functions.length).map((_, k) => {
    const at = k >> 1;
    return k % 2 === 0 ? functions[at] : (functions[at] + functions[(at + 1) % count ? at + 1 : at + 1 - count]) / 2;
  });
}
