import { SHORTEST_STEP } from "../../history/mode-memory.js";
import { ROW, TABLES } from "../../kernels/step.js";
import { NORM, STAGES, STEP_RATIO, SUSPECT } from "../../kernels/step-constants.js";
import { roundingOf } from "../../numerics/float.js";
import type { Archive } from "../../support/archive.js";
import type { Mesh } from "../discontinuities/mesh.js";
import { UNRESOLVED_STEP } from "../discontinuities/mesh.js";
import type { StageEquations } from "./equations.js";
import { ZeroBarrier } from "./zero-barrier.js";

/** From a step of this share of the time to one of its rounding, 1/t grows 10⁸-fold, and 1/√t only 10⁴-fold. */
const SHORT_STEP = 1e-7;
const POLE_GROWTH = 1e4;
/** Within one step, a pole is credited with no more growth than this: a larger one is a jump. */
const MOST_STEP_GROWTH = 10;
/** An error below this does not shorten the next step, so it needs no allowance. */
const NOTABLE_ERROR = 0.1;
/** The rounding of time matters where its share of the step exceeds this share of rtol, or the share `most`. */
const TIME_ROUNDING = { ofTolerance: 1e-2, most: 1e-10 };
/** A jump that was not located lies within so many roundings of the time, or so many of the shortest steps. */
const TIME_DOUBT = { roundings: 32, shortestSteps: 1e4 };
/** The allowance for that is whole for steps of up to this many times that doubt, and fades for longer ones. */
const FULL_ALLOWANCE = 1e4;

const MOST_MISSED = 0.95;

/** Weighs a solved step's estimated errors against what is allowed, and against what rounding makes unavoidable. */
export class ErrorTest {
  /** The unknown with the largest error. */
  culprit = 0;
  private readonly barrier: ZeroBarrier;
  /** How far f has grown over the latest run of short and shrinking steps. */
  growth = 1;

  constructor(
    private readonly equations: StageEquations,
    private readonly mesh: Mesh,
    private readonly rtol: number,
    shown: number,
  ) {
    this.barrier = new ZeroBarrier(equations, shown);
  }

  persist(archive: Archive): void {
    archive.keep(this, "culprit", "growth");
  }

  /** The step's largest error, in units of what is allowed. */
  error(): number {
    const { kernels, arrays } = this.equations;
    const { time, elapsed, step } = this.mesh;
    kernels.estimateErrors();
    if (arrays.scalars[STEP_RATIO] === 0) this.allowForPoles();
    if (arrays.counts[SUSPECT] >= 0) this.barrier.raise();
    this.culprit = kernels.errorNorm();
    const rounding = Number.EPSILON * Math.max(Math.abs(time), elapsed) + UNRESOLVED_STEP;
    if (
      arrays.scalars[NORM] > NOTABLE_ERROR &&
      rounding > Math.min(TIME_ROUNDING.ofTolerance * this.rtol, TIME_ROUNDING.most) * step
    ) {
      this.allowForTime();
      this.culprit = kernels.errorNorm();
    }
    return arrays.scalars[NORM];
  }

  /** Where f starts like t^−p, the share c^(1−p) of its integral lies before the first node c, and the step misses much of that. */
  private allowForPoles(): void {
    const { values, slopes, sources, errors, mass } = this.equations.arrays;
    const [, first, second] = TABLES.nodes;
    for (let i = 0, row = 0; i < errors.length; i++, row += ROW) {
      if (Math.abs(values[sources[i] * ROW]) !== Infinity || mass[i] === 0) continue;
      const power = Math.log(slopes[row + 1] / slopes[row + 2]) / Math.log(second / first);
      const share = Math.min(MOST_MISSED, first ** (1 - power)) || 0;
      errors[i] = Math.max(errors[i], (Math.abs(values[row + STAGES] - values[row]) * share) / (1 - share));
    }
  }

  /** Call before the step that was last tested is completed. */
  accept(shrinking: boolean): void {
    const { slopes, counts } = this.equations.arrays;
    const row = this.culprit * ROW;
    if (counts[SUSPECT] >= 0) this.barrier.accept();
    if (this.mesh.step > SHORT_STEP * this.mesh.sinceSwitch) this.growth = 1;
    else if (shrinking) this.growth *= Math.min(MOST_STEP_GROWTH, Math.abs(slopes[row + STAGES] / slopes[row])) || 1;
  }

  /** A value counts as right if it is right for a time within rounding. That carries the run over a jump, not a pole. */
  private allowForTime(): void {
    const { equations } = this;
    const { values, noise, powers, groups, damping } = equations.arrays;
    const { elapsed, step } = this.mesh;
    if (this.growth > POLE_GROWTH) return;
    // It fades with the square of the step, so that it does not loosen the ordinary steps of a long run.
    const rounding =
      (TIME_DOUBT.roundings * Number.EPSILON * elapsed + TIME_DOUBT.shortestSteps * SHORTEST_STEP) / step;
    const doubt = rounding * Math.min(1, FULL_ALLOWANCE * rounding);
    // Where the step is short beside t, f sees time in stairs. Those of a delayed time are a few roundings wide.
    const [time, point] = [equations.times[1], equations.stage(1)];
    const below = equations.slopesAt(time, point);
    const tread = equations.past ? roundingOf(time) : Number.EPSILON * Math.abs(time);
    const above = equations.slopesAt(Math.min(time + tread, this.mesh.latest), point);
    for (let i = 0; i < noise.length; i++) {
      if (elapsed === 0 && step < UNRESOLVED_STEP && this.startsOnPole(i)) continue;
      const stair = powers[groups[i]] * damping[i] * Math.abs(above[i] - below[i]) || 0;
      noise[i] += stair + doubt * Math.abs(values[i * ROW + STAGES] - values[i * ROW]);
    }
  }

  /** Whether the integral of f over an unresolved first step, as of 1/t, would still show at the interval's end. */
  private startsOnPole(i: number): boolean {
    const { arrays, unknowns } = this.equations;
    const { step, interval } = this.mesh;
    const effect = step * Math.abs(arrays.slopes[i * ROW + STAGES]) * interval ** (unknowns.orders[i] - 1);
    // Below order 1 a pole inflates the state itself, so its size is no yardstick.
    return effect > this.rtol * Math.min(1, arrays.sizes[i]);
  }
}
