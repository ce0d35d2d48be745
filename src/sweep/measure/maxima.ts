import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { formatCount } from "../../support/rounding.js";
import { option } from "../options.js";

/** A report lists at most so many values of a run. */
export const MOST_LISTED = 1e6;

/**
 * The local maxima of a function, from its values in order of time, which include all its turning points. A maximum
 * counts if the function rises to it and falls from it by more than its error, so noise about a level gives none.
 */
export class Maxima {
  values: number[] = [];
  times: number[] = [];
  /** The error of a value: a share of it, a share of the largest size so far, and an absolute part. */
  private error = { relative: 0, ofLargest: 0, absolute: 0 };
  private largest = 0;
  private rising = false;
  /** The extreme since the last turn. */
  private value = Infinity;
  private time = Number.NaN;

  reset(error: Maxima["error"]): void {
    [this.values, this.times, this.error] = [[], [], error];
    [this.largest, this.rising, this.value] = [0, false, Infinity];
  }

  /** Takes in a value that only shows how large the function gets. */
  noteSize(value: number): void {
    this.largest = Math.max(this.largest, Math.abs(value));
  }

  offer(value: number, time: number): void {
    const { error, rising } = this;
    const retreat = rising ? this.value - value : value - this.value;
    this.noteSize(value);
    if (retreat >= 0) {
      if (retreat <= error.relative * Math.abs(value) + error.ofLargest * this.largest + error.absolute) return;
      if (rising) this.keep();
      this.rising = !rising;
    }
    this.value = value;
    this.time = time;
  }

  private keep(): void {
    // Adding 0 turns −0, which JSON loses, into 0.
    this.values.push(this.value + 0);
    if (this.times.push(this.time + 0) <= MOST_LISTED) return;
    throw new OptionError(
      say`the run has more than ${formatCount(MOST_LISTED)} peaks. Raise ${option("after")}, or shorten the span.`,
    );
  }
}
