import { say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { formatCount } from "../support/rounding.js";
import type { Peaks } from "./measure/study.js";
import { option } from "./options.js";
import type { Plan } from "./plan.js";
import type { PlacedBatch } from "./runs.js";

/** The records of all runs, in one flat array. */
export class RecordStore {
  /** The leading values of each record that are kept. */
  readonly width: number;
  readonly values: Float64Array;
  readonly failures = new Map<number, string>();
  readonly peaks = new Map<number, Peaks>();
  readonly held = new Map<number, readonly number[]>();
  private peakCount = 0;

  constructor(
    readonly plan: Plan,
    withTrajectories = true,
  ) {
    const { design, layout } = plan;
    this.width = withTrajectories ? layout.width : layout.spanAt;
    const size = design.runs * this.width;
    if (size > LIMITS.storedValues) {
      const fewer = this.width > layout.spanAt ? say`quantities, or fewer times with ${option("samples")}` : "reports";
      const cause = `the result would hold ${formatCount(size)} values, more than the limit of 2^27.`;
      throw new OptionError(say`${cause} Keep fewer ${fewer}, or stream the runs (sweepRuns in the library).`);
    }
    this.values = new Float64Array(size);
  }

  add({ first, count, values, failures, peaks, held }: PlacedBatch): void {
    const { width } = this;
    const full = this.plan.layout.width;
    for (let k = 0; k < count; k++) {
      this.values.set(values.subarray(k * full, k * full + width), (first + k) * width);
      if (failures[k] !== undefined) this.failures.set(first + k, failures[k]);
      if (held?.[k]) this.held.set(first + k, held[k]);
      if (peaks?.[k]) this.keepPeaks(first + k, peaks[k]);
    }
  }

  private keepPeaks(run: number, peaks: Peaks): void {
    this.peaks.set(run, peaks);
    for (const { length } of Object.values(peaks)) this.peakCount += length;
    if (this.peakCount <= LIMITS.storedValues) return;
    throw new OptionError(
      say`the runs have more peaks than the limit of 2^27. Raise ${option("after")}, or stream the runs.`,
    );
  }

  record(run: number): Float64Array {
    return this.values.subarray(run * this.width, (run + 1) * this.width);
  }
}
