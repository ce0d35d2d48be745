import type { Nodes } from "../methods/method.js";
import type { Archive } from "../support/archive.js";
import { refer, say, warning } from "../support/diagnostics.js";
import { brief, formatCount } from "../support/rounding.js";
import { checkedCount, VISIBLE } from "./check/limits.js";
import { Sampler } from "./output.js";
import type { Run } from "./run.js";
import { evenTimes, type Spacing } from "./settings.js";

/** A period with fewer rows than the first is misread. It then gets at least the second. */
const ROWS_A_PERIOD = { least: 4, wanted: 12 };
const MOST_INTERVALS = 1e6;

/** Equally spaced rows, whose spacing is halved for the rest of the run once a state swings too quickly for it. */
export class UnaliasedSampler extends Sampler {
  private readonly peaks: Float64Array;
  /** For each state: whether it rises or falls, its furthest value that way, and the time of that. */
  private readonly directions: Float64Array;
  private readonly extremes: Float64Array;
  private readonly extremeTimes: Float64Array;
  /** The times of its last two turning points. */
  private readonly turns: Float64Array;
  private readonly warn: Run["warn"];
  private readonly steps: number;

  constructor(
    private spacing: Spacing,
    run: Run,
  ) {
    super(evenTimes(spacing, run.problem.end), run);
    const n = checkedCount(run.problem);
    [this.peaks, this.directions, this.extremeTimes] = [0, 1, 2].map(() => new Float64Array(n));
    this.extremes = run.problem.initial.slice(0, n);
    this.turns = new Float64Array(2 * n).fill(-Infinity);
    this.warn = run.warn;
    this.steps = run.settings.steps ?? Infinity;
  }

  override persist(archive: Archive): void {
    if (!archive.loading || archive.has("spacing"))
      archive.keep(this, "spacing", "peaks", "directions", "extremes", "extremeTimes", "turns");
    this.schedule = evenTimes(this.spacing, this.run.problem.end);
    super.persist(archive);
  }

  override watch(block: Nodes): void {
    const { from, to, intervals } = this.spacing;
    const period = this.shortestPeriod(block);
    const rows = (period * intervals) / (to - from);
    if (rows >= ROWS_A_PERIOD.least || intervals >= this.steps) return;
    const most = Math.floor(Math.log2(MOST_INTERVALS / intervals));
    const factor =
      2 ** Math.min(most, Math.ceil(Math.log2(Math.min(ROWS_A_PERIOD.wanted / rows, this.steps / intervals))));
    this.spacing = { from, to, intervals: factor * intervals };
    this.schedule = evenTimes(this.spacing, this.run.problem.end);
    this.skipTo(Math.max(this.latest, block.rows > 1 && this.latest > -Infinity ? block.t[0] : -Infinity));
    if (factor * rows >= ROWS_A_PERIOD.least || factor * intervals >= this.steps) return;
    const cause = `${formatCount(factor * intervals)} rows are too few for swings as short as ${brief(period, 1)}.`;
    this.warn(warning("aliased", say`${cause} Choose the rows with ${refer("after")} or ${refer("samples")}.`));
  }

  /** The least time from a peak to the next, or a trough to the next. A swing counts if it would show in a plot. */
  private shortestPeriod({ t, y, rows }: Nodes): number {
    const { peaks, directions, extremes, extremeTimes, turns } = this;
    const n = this.run.problem.states.length;
    let period = Infinity;
    for (let row = 0; row < rows; row++) {
      if (t[row] < this.spacing.from) continue;
      for (let i = 0; i < peaks.length; i++) {
        const value = y[row * n + i];
        const change = value - extremes[i];
        peaks[i] = Math.max(peaks[i], Math.abs(value));
        if (change * directions[i] <= 0) {
          if (Math.abs(change) <= VISIBLE * peaks[i] + this.run.pieces.resolution[i]) continue;
          period = Math.min(period, extremeTimes[i] - turns[2 * i]);
          turns[2 * i] = turns[2 * i + 1];
          if (directions[i] !== 0) turns[2 * i + 1] = extremeTimes[i];
          directions[i] = Math.sign(change);
        }
        extremes[i] = value;
        extremeTimes[i] = t[row];
      }
    }
    return period;
  }
}
