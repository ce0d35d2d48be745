import type { Nodes } from "../../methods/method.js";
import { countBefore } from "../../numerics/bisect.js";
import type { Archive } from "../../support/archive.js";
import { advice, say, type Wording, warning } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { brief } from "../../support/rounding.js";
import { Integration } from "../integration.js";
import { option } from "../options.js";
import { emptyNodes, Sampler } from "../output.js";
import type { Pieces } from "../pieces.js";
import { Cursor } from "./cursor.js";
import { checkedCount, SPARE_ATTEMPTS, VISIBLE } from "./limits.js";
import type { Estimate } from "./source.js";
import { type Records, Source } from "./source.js";

/** The solve that a fixed-step scheme is measured against. Unset where the model is too large for it. */
export function referenceFor({ problem, settings, backend }: Integration, saved?: Archive): Integration | undefined {
  const tolerances = { rtol: 1e-9, atol: undefined, maxStep: undefined, check: "growth" } as const;
  try {
    return new Integration(problem, { ...settings, method: "collocation", tolerances }, backend, saved);
  } catch (error) {
    if (error instanceof OptionError) return undefined;
    throw error;
  }
}

/** Steps are compared as often as the reference has nodes, and at least so many times in the span. */
const LEAST_COMPARISONS = 200;
/** An event that fires within this share of the span in both solves is on time, but for a row that is printed between. */
const EVENT_LAG = 0.005;
/** One that is within this share of a step is on time for any row. */
const ON_TIME = 1e-5;
/** The times are kept at which a state's gap has grown by this factor. */
const RECORD_GROWTH = 1.2;

/** Measures the error of a fixed-step scheme against collocation: at each row that is kept, and through every transient. */
export class FixedStepCheck extends Source {
  private reference: Cursor | undefined;
  /** Why the comparison ended early, and when. */
  private obstacle: { readonly cause: Wording; readonly time: number } | undefined = undefined;
  private readonly sampler: Sampler | undefined;
  private readonly sample: Nodes;
  private nextTime = -Infinity;
  private readonly peaks: Float64Array;
  private readonly gaps: Float64Array;
  /** For each state, gaps that rise. Which of them are too large depends on its peak, which is known only at the end. */
  private readonly rises: { time: number; gap: number }[][] = [];

  constructor(main: Integration, records: Records, pieces: Pieces, saved?: Archive) {
    super(main, records);
    const { problem, settings } = main;
    const run = { problem, pieces, fired: records.fired, stopped: false };
    this.sampler = settings.schedule && new Sampler(settings.schedule, run);
    this.sample = emptyNodes(1, problem.states.length);
    [this.peaks, this.gaps] = [0, 1].map(() => new Float64Array(checkedCount(problem)));
    const reference = referenceFor(main, saved?.has("second") ? saved.within("second") : undefined);
    if (reference) this.reference = new Cursor(reference);
    else this.obstacle = { cause: "the model is too large for it", time: problem.start };
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "obstacle", "nextTime", "peaks", "gaps", "rises", "sampler");
    if (!archive.loading) this.reference?.integration.persist(archive.within("second"));
    this.reference?.persist(archive.within("reference"));
  }

  override *review(block: Nodes): Generator<void, void> {
    const { sample, sampler } = this;
    const { start, end } = this.main.problem;
    const { t, y, rows } = block;
    const isLast = t[rows - 1] === end || this.stopped || this.failure !== undefined;
    for (let row = 0; row < rows && !this.obstacle; row++) {
      if (t[row] < this.nextTime && row < rows - 1) continue;
      while (sampler && sampler.nextTime(block) <= t[row] && !this.obstacle) {
        sample.rows = 0;
        sampler.sample(block, sample);
        yield* this.compare(sample.t[0], sample.y, 0, (ON_TIME * (end - start)) / (this.main.settings.steps as number));
      }
      // The nodes of a jump have the values before it.
      const isStale = row < rows - 1 && t[row + 1] - t[row] <= Number.EPSILON * Math.abs(t[row]);
      if (isStale || (t[row] < this.nextTime && !isLast) || this.obstacle) continue;
      yield* this.compare(t[row], y, row * sample.y.length, EVENT_LAG * (end - start));
      const { nodes } = this.reference as Cursor;
      const node = nodes.t[countBefore(nodes.rows - 1, (k) => nodes.t[k] <= t[row])];
      this.nextTime = Math.min(node, t[row] + (end - start) / LEAST_COMPARISONS);
    }
  }

  private *compare(time: number, y: Float64Array, at: number, lag: number): Generator<void, void> {
    const { peaks, gaps } = this;
    const reference = this.reference as Cursor;
    const { integration } = reference;
    if (reference.reached < time) yield* reference.reach(time, time, SPARE_ATTEMPTS + this.main.counters.steps);
    if (reference.reached < time) {
      const cause =
        integration.failure?.wording ?? (integration.stopped ? "an event stops it" : "it takes too many steps");
      this.obstacle = { cause, time: reference.reached };
      return;
    }
    if (reference.lagOfEvents(this.records.fired, time) <= lag) return;
    const right = reference.at(time);
    for (let i = 0; i < peaks.length; i++) {
      const gap = Math.abs(y[at + i] - right[i]);
      peaks[i] = Math.max(peaks[i], Math.abs(right[i]));
      gaps[i] = Math.max(gaps[i], gap);
      if (gap <= VISIBLE * peaks[i] || gap < RECORD_GROWTH * (this.rises[i]?.at(-1)?.gap ?? 0)) continue;
      this.rises[i] ??= [];
      this.rises[i].push({ time, gap });
    }
  }

  override finish(time: number): Estimate {
    const { peaks, gaps, obstacle, records, reference } = this;
    const { problem, settings } = this.main;
    const floors = new Float64Array(peaks.length);
    reference?.integration.stepper?.accuracy?.raiseToFloors(floors);
    const errors = gaps.map((gap, i) => (gap > floors[i] ? gap / (peaks[i] || gap) : 0));
    const worst = errors.reduce((most, error, i) => (error > errors[most] ? i : most), 0);
    const until = obstacle?.time ?? time;
    // A run that an event stops may end a step after the other.
    const whole = time - until <= EVENT_LAG * (time - problem.start);
    // That scheme solves another equation, and has a warning of its own.
    if (errors[worst] > VISIBLE && settings.method !== "nsfd-uncorrected") {
      const firsts = this.rises.flatMap((rises, i) =>
        errors[i] > VISIBLE ? (rises.find(({ gap }) => gap > VISIBLE * peaks[i]) ?? rises[rises.length - 1]).time : [],
      );
      const from = firsts.reduce((a, b) => Math.min(a, b));
      const size = errors[worst] < 10 ? `${brief(100 * errors[worst], 2)}% of` : `${brief(errors[worst], 2)} times`;
      const fact = `${problem.states[worst]} differs from a finer solve by up to ${size} its peak`;
      const remedy = say`Take more steps${advice(say`, or use ${option("method", "collocation")}`)}.`;
      records.warn(
        warning("inaccurate", say`the answer is inaccurate from about t = ${brief(from, 3)}: ${fact}. ${remedy}`),
      );
    }
    if (obstacle && !whole) {
      const doubt = say`the answer is in doubt from t = ${brief(until, 3)}, where a finer solve ended: ${obstacle.cause}.`;
      records.warn(warning("in-doubt", doubt));
    }
    return { error: errors[worst], until, whole };
  }

  override release(): void {
    super.release();
    this.reference?.integration.release();
  }
}
