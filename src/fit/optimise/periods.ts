/** The times of each of many periods, in flat arrays: an array for each would take ten times the memory. */
export class Periods {
  readonly times: Float64Array;
  /** Where each period starts among the times, and where the last ends. */
  readonly starts: Int32Array;

  constructor(
    readonly length: number,
    timesOf: (period: number) => readonly number[],
  ) {
    const starts = new Int32Array(length + 1);
    for (let k = 0; k < length; k++) starts[k + 1] = starts[k] + timesOf(k).length;
    this.starts = starts;
    this.times = new Float64Array(starts[length]);
    for (let k = 0; k < length; k++) this.times.set(timesOf(k), starts[k]);
  }

  /** A period of one time for each of these. */
  static instants(times: readonly number[]): Periods {
    return new Periods(times.length, (k) => [times[k]]);
  }

  at(period: number): number[] {
    return Array.from(this.times.subarray(this.starts[period], this.starts[period + 1]));
  }

  firsts(): Float64Array {
    return new Float64Array(this.length).map((_, k) => this.times[this.starts[k]]);
  }

  lasts(): Float64Array {
    return new Float64Array(this.length).map((_, k) => this.times[this.starts[k + 1] - 1]);
  }
}
