import type { Accuracy } from "../../methods/method.js";
import type { Archive } from "../../support/archive.js";

/** A size at the time s counts as (s/t) to this power of itself at the time t: so over the last few percent of the run. */
const FADING = 32;
/** An error below this share of a state's peak is rounding, however small the state has become. */
const PEAK_SHARE = 1e-13;
/** An error of up to so many times the floor of one step's tolerance does not count. */
export const FLOORS = 100;
/** A state has digits of its own if it is so many times its rounding. */
const SIGNIFICANT = 1e6;
const LONG_STEP = 0.1;

/** What the error of a whole run is measured against: each state's peak so far, and its recent size. */
export class Scales {
  readonly peaks: Float64Array;
  readonly recent: Float64Array;
  private readonly significant: number[];
  longestStep = 0;
  private elapsed = 0;

  constructor(
    private readonly start: number,
    initial: Float64Array,
  ) {
    this.peaks = initial.map(Math.abs);
    this.recent = this.peaks.slice();
    this.significant = Array.from(initial, () => 0);
  }

  persist(archive: Archive): void {
    archive.keep(this, "peaks", "recent", "significant", "longestStep", "elapsed");
  }

  /** Takes in a step, with each state's largest size in it. */
  add(from: number, to: number, sizes: Float64Array): void {
    const { peaks, recent } = this;
    let fading = this.elapsed / (to - this.start);
    for (let power = 1; power < FADING; power *= 2) fading *= fading;
    this.elapsed = to - this.start;
    this.longestStep = Math.max(this.longestStep, to - from);
    for (let i = 0; i < peaks.length; i++) {
      peaks[i] = Math.max(peaks[i], sizes[i]);
      recent[i] = Math.max(fading * recent[i], sizes[i]);
    }
  }

  /**
   * A state that had digits of its own, and whose every step now has rounding errors as large as `share` of all that it
   * has been: as where it adds up a small difference of terms that grow. −1 if there is none.
   */
  drowned({ sizes, noise, floors }: Accuracy, step: number, share: number): number {
    const { significant, peaks } = this;
    // A very short step may have an allowance for the rounding of time.
    if (step < LONG_STEP * this.longestStep) return -1;
    for (let i = 0; i < significant.length; i++) {
      if (sizes[i] > SIGNIFICANT * noise[i]) significant[i] = 1;
      else if (significant[i] && noise[i] > share * peaks[i] + floors[i]) return i;
    }
    return -1;
  }

  /** The part of an error that is more than rounding and the tolerance's `floor` account for. */
  excess(i: number, error: number, floor: number): number {
    return error - FLOORS * floor - PEAK_SHARE * this.peaks[i];
  }
}
