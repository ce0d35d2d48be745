import { SHORTEST_STEP } from "../../history/mode-memory.js";
import { ROW, TABLES } from "../../kernels/step.js";
import { nextUp } from "../../numerics/float.js";
import type { Problem } from "../../problem/problem.js";
import type { Switch, SwitchFinder } from "../../problem/switches.js";
import type { Archive } from "../../support/archive.js";
import type { Warn } from "../../support/diagnostics.js";

/** Steps that end sooner than this after t = 0 are not reported: they may be too short to meet the tolerance. */
const FIRST_REPORT = 1e-240;
/** Where a singular start is too slow to resolve, the first step is about this short. */
export const UNRESOLVED_STEP = 1e10 * SHORTEST_STEP;
/** A step may be this much longer than proposed to reach a stop, which spares a very short one after it. */
export const MOST_STRETCH = 1.05;
/** Below this share of its interval, a step is not shortened for the sake of a test or an argument, which may have a pole. */
export const LEAST_HALVED = 1e-9;

/**
 * Time, counted from the last switch. So steps far shorter than the rounding of t can resolve the singularity that
 * follows a switch. Such steps are not reported; every step that is ends on a double.
 */
export class Mesh {
  /** The end of the last reported step. */
  time: number;
  /** The switch that opened this smooth interval, the time since, and the switch that closes it. */
  origin: number;
  elapsed = 0;
  /** The time from that switch to `origin`, which is later after a `recount`. */
  private skipped = 0;
  stop: number;
  /** The step that is being tried, and its end if that is reported. */
  step = 0.5;
  private arrival = NaN;
  /** The times between which the model has this smooth interval's formula. */
  earliest: number;
  latest: number;
  private next: Switch | undefined;
  private findSwitch!: SwitchFinder;

  constructor(
    private readonly problem: Problem,
    private readonly warn: Warn,
    /** Nothing is evaluated past this time. It may be raised once it is reached. */
    public limit: number,
  ) {
    this.time = this.origin = this.stop = this.earliest = this.latest = problem.start;
    this.searchAnew();
  }

  persist(archive: Archive): void {
    archive.keep(this, "time", "origin", "elapsed", "skipped", "stop", "step", "earliest", "latest");
    if (!archive.loading) return;
    this.next = this.findSwitch(Math.max(this.time, this.earliest));
  }

  /** Call when an input has changed, which may move the switches to come. */
  searchAnew(): void {
    this.findSwitch = this.problem.switches(this.warn);
    this.next = this.findSwitch(Math.max(this.time, this.earliest));
  }

  get atStop(): boolean {
    return this.time === this.stop;
  }

  /** The length of this smooth interval. */
  get interval(): number {
    return this.stop - this.origin;
  }

  get sinceSwitch(): number {
    return this.skipped + this.elapsed;
  }

  /** Then a state moves far within one rounding of the time, so a step that ends at a crossing is not rounded. */
  get recounted(): boolean {
    return this.skipped > 0;
  }

  /** A shorter step would not move the time. */
  get shortestStep(): number {
    return 2 * Number.EPSILON * this.elapsed + SHORTEST_STEP;
  }

  /** A crossing that is nearer than this counts as here. */
  get resolution(): number {
    return 4 * Number.EPSILON * this.elapsed + UNRESOLVED_STEP;
  }

  /** Passes the switches that lie at the present time. Returns whether the model may jump at one. */
  passSwitches(): boolean {
    let jumps = false;
    this.earliest = Math.max(this.earliest, this.time);
    while (this.next && this.next.time - this.time < FIRST_REPORT && this.next.after <= this.limit) {
      jumps ||= !this.next.smooth;
      this.earliest = this.next.after;
      this.next = this.findSwitch(this.earliest);
    }
    return jumps;
  }

  /** Starts a smooth interval here. It ends at the next switch, or at `scheduled`. */
  openInterval(scheduled: number): void {
    const { limit: end } = this;
    this.recount();
    this.skipped = 0;
    this.stop = Math.max(this.time, Math.min(this.next?.time ?? end, scheduled, end));
    this.latest = Math.min(this.next?.before ?? end, this.stop);
  }

  /** Counts the time from here, which allows steps far shorter than its rounding. Less than a rounding of it is lost. */
  recount(): void {
    this.skipped += this.elapsed;
    this.origin = this.time;
    this.elapsed = 0;
  }

  /** Moves on to the next time that can be reported, without a step. */
  tick(): void {
    this.time = Math.min(this.time === 0 ? FIRST_REPORT : nextUp(this.time), this.stop);
    this.elapsed = this.time - this.origin;
  }

  /** Sets `step` to about `wanted`, or `exactly` that, and the times of its start and its stages. */
  plan(wanted: number, exactly: boolean, times: Float64Array): void {
    const { origin, elapsed, time } = this;
    const spacing = time === 0 ? FIRST_REPORT : Number.EPSILON * Math.abs(time);
    const fine = wanted < spacing || elapsed !== time - origin;
    const target = fine ? Math.min(time === 0 ? FIRST_REPORT : nextUp(time), this.stop) : this.stop;
    const remaining = target - origin - elapsed;
    const step = remaining < 2 * wanted && !exactly ? remaining / 2 : wanted;
    if (remaining <= (exactly ? 1 : MOST_STRETCH) * wanted) this.arrival = target;
    else this.arrival = fine ? NaN : time + step;
    const keepsLength = Number.isNaN(this.arrival) || (exactly && this.recounted && this.arrival !== target);
    this.step = keepsLength ? step : this.arrival - origin - elapsed;
    for (let q = 0; q < ROW; q++) {
      times[q] = Math.min(Math.max(origin + (elapsed + TABLES.nodes[q] * this.step), this.earliest), this.latest);
    }
  }

  /** Whether the planned step is one to report. */
  get reports(): boolean {
    return !Number.isNaN(this.arrival);
  }

  /** Completes the planned step. Returns whether it is reported. */
  advance(): boolean {
    const reported = this.reports;
    if (reported) this.time = this.arrival;
    this.elapsed = reported ? this.time - this.origin : this.elapsed + this.step;
    return reported;
  }
}
