import { ROW, TABLES } from "../../kernels/step.js";
import type { Problem } from "../../model/problem.js";
import type { SwitchFinder } from "../../model/switches.js";
import { nextUp } from "../../numerics/float.js";

/** Steps that end sooner than this after t = 0 are not reported: they may be too short to meet the tolerance. */
const FIRST_REPORT = 1e-240;

/**
 * Time, counted from the last switch. So steps far shorter than the rounding of t can resolve the singularity that
 * follows a switch. Such steps are not reported; every step that is ends on a double.
 */
export class Mesh {
  /** The end of the last reported step. */
  time: number;
  /** The switch that opened this stretch, the time since, and the switch that closes it. */
  origin: number;
  elapsed = 0;
  stop: number;
  /** The step that is being tried, and its end if that is reported. */
  step = 0.5;
  private arrival = NaN;
  /** The times between which the model has this stretch's formula. */
  earliest: number;
  latest: number;
  private resume: number;
  private smoothStop = false;
  private readonly nextSwitch: SwitchFinder;

  constructor(private readonly problem: Problem) {
    this.nextSwitch = problem.switches();
    this.time = this.origin = this.stop = this.earliest = this.latest = this.resume = problem.start;
  }

  get atStop(): boolean {
    return this.time === this.stop;
  }

  /** Moves on to the stretch that starts here. Returns whether the model may jump at its start. */
  openStretch(): boolean {
    const { end } = this.problem;
    this.origin = this.time;
    this.elapsed = 0;
    let jumps = false;
    do {
      jumps ||= !this.smoothStop;
      this.earliest = this.resume;
      const next = this.nextSwitch(this.earliest);
      this.stop = next?.time ?? end;
      this.latest = next?.before ?? end;
      this.resume = next?.after ?? end;
      this.smoothStop = next?.smooth ?? false;
    } while (this.stop < end && this.stop - this.origin < FIRST_REPORT);
    return jumps;
  }

  /** Sets `step` to about `wanted`, and the times of its start and its stages. */
  plan(wanted: number, times: Float64Array): void {
    const { origin, elapsed, time } = this;
    const grain = time === 0 ? FIRST_REPORT : Number.EPSILON * Math.abs(time);
    const fine = wanted < grain || elapsed !== time - origin;
    const target = fine ? Math.min(time === 0 ? FIRST_REPORT : nextUp(time), this.stop) : this.stop;
    const remaining = target - origin - elapsed;
    const step = remaining < 2 * wanted ? remaining / 2 : wanted;
    if (remaining <= 1.05 * wanted) this.arrival = target;
    else this.arrival = fine ? NaN : time + step;
    this.step = Number.isNaN(this.arrival) ? step : this.arrival - origin - elapsed;
    for (let q = 0; q < ROW; q++) {
      times[q] = Math.min(Math.max(origin + (elapsed + TABLES.nodes[q] * this.step), this.earliest), this.latest);
    }
  }

  /** Completes the planned step. Returns whether it is one to report. */
  advance(): boolean {
    const reported = !Number.isNaN(this.arrival);
    if (reported) this.time = this.arrival;
    this.elapsed = reported ? this.time - this.origin : this.elapsed + this.step;
    return reported;
  }
}
