import { SHORTEST_STEP } from "../../history/mode-memory.js";
import { STAGES } from "../../kernels/backend.js";
import { type Context, StepFailure } from "../method.js";
import type { Allowance } from "./allowance.js";
import type { Chain } from "./chain.js";
import type { Clock } from "./clock.js";
import { ErrorEstimate } from "./error-estimate.js";
import type { LastStep } from "./last-step.js";
import type { NewtonMatrix } from "./newton-matrix.js";
import type { Stages } from "./stages.js";
import { ZeroBarrier } from "./zero-barrier.js";

/** The least relative error that rounding leaves room for. */
const FINEST_TOLERANCE = 1e-14;

/** Errors at kinks add up and are hard to estimate, so they get this share of the allowance, down to a relative floor. */
const KINK_SHARE = 0.02;
const FINEST_KINK = 1e-13;
/** From a step of this share of the time to one of its rounding, 1/t grows 10⁸-fold, and 1/√t only 10⁴-fold. */
const ORDINARY_STEP = 1e-7;
const POLE_GROWTH = 1e4;
/** Where a singular start is too slow to resolve, the first step is about this short. */
const UNRESOLVED_STEP = 1e10 * SHORTEST_STEP;

/** The parts of a collocation run that a step is made of. */
export interface StepParts {
  readonly chain: Chain;
  readonly clock: Clock;
  readonly matrix: NewtonMatrix;
  readonly allowance: Allowance;
  readonly stages: Stages;
  readonly last: LastStep;
}

/** Weighs a solved step's estimated errors against what is allowed, and against what rounding makes unavoidable. */
export class Judge {
  /** The entry of the chain with the largest error. */
  culprit = 0;
  /** The end of the last step that was found to hold a kink. */
  private kinkBefore = -Infinity;
  private readonly estimate: ErrorEstimate;
  private readonly barrier: ZeroBarrier;
  /** The largest size of each f at the end of a step of ordinary length. */
  private readonly ordinarySlopes: Float64Array;
  private readonly probeTime = new Float64Array(1);
  private readonly probeSlopes: Float64Array;
  /** How far the rounding of t moves each state, where that has been measured. */
  private readonly timeNoise: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly parts: StepParts,
  ) {
    this.estimate = new ErrorEstimate(parts.stages, parts.last, parts.matrix);
    this.barrier = new ZeroBarrier(parts.stages, parts.last, this.probe.bind(this));
    this.probeSlopes = new Float64Array(parts.chain.orders.length);
    this.timeNoise = this.probeSlopes.slice();
    this.ordinarySlopes = this.probeSlopes.slice();
  }

  /** The step's largest error, in units of the allowance. */
  error(): number {
    const { clock, allowance, last, stages, matrix } = this.parts;
    if (last.length === 0) {
      allowance.expect(stages.sizes);
      allowance.update(last.state, matrix);
      this.probe(clock.earliest, last.state, this.probeSlopes);
    }
    this.estimate.update(clock.step, last.length === 0 ? this.probeSlopes : last.slopes);
    this.barrier.raise(this.estimate.errors);
    const error = this.worstError(false);
    const coarseTime = Number.EPSILON * Math.abs(clock.time) > 1e-2 * allowance.rtol * clock.step;
    if (error <= 0.1 || !coarseTime) return error;
    this.measureTimeNoise();
    return this.worstError(true);
  }

  private probe(time: number, state: Float64Array, out: Float64Array): void {
    this.probeTime[0] = Math.min(time, this.parts.clock.latest);
    this.parts.chain.rhs(this.probeTime, state, out, 1);
    this.context.counters.evaluations++;
  }

  private worstError(withTimeNoise: boolean): number {
    const { clock, last, stages, chain, allowance } = this.parts;
    const { floor, noise, rtol } = allowance;
    const { errors, roughness } = this.estimate;
    const n = errors.length;
    // A value counts as right if it is right for a time within rounding. That carries the run over a jump in f.
    // It fades with the square of the step, so that it does not loosen the ordinary steps of a long run.
    const rounding = (32 * Number.EPSILON * clock.elapsed + 1e4 * SHORTEST_STEP) / clock.step;
    const blur = rounding * Math.min(1, 1e4 * rounding);
    const kinkAhead = clock.time < this.kinkBefore && last.length > 0;
    let worst = 0;
    for (let i = 0; i < n; i++) {
      let allowed = floor[i] + rtol * stages.sizes[i];
      if (allowed < 0.99 * FINEST_TOLERANCE * stages.sizes[i]) throw this.beyondRounding(i);
      if (chain.owners[i] !== i && chain.orders[i] < 1) allowed += this.harmlessInDerivative(i);
      const change = Math.abs(stages.values[(STAGES - 1) * n + i] - last.state[i]);
      const fromTime = this.nearPole(i) ? 0 : blur * change + (withTimeNoise ? this.timeNoise[i] : 0);
      const unavoidable = noise[i] + fromTime;
      // Noise does not fall with the step. It must count as small, or step control would shorten the step for ever.
      let error = Math.min(errors[i] / (allowed + unavoidable), errors[i] <= unavoidable ? 0.02 : Infinity);
      const kink =
        (kinkAhead ? errors[i] : roughness[i]) / (KINK_SHARE * allowed + unavoidable + FINEST_KINK * stages.sizes[i]);
      if (kink > 1 && this.context.problem.mayKink) {
        error = Math.max(error, kink);
        if (!kinkAhead) this.kinkBefore = clock.time + clock.step;
      }
      if (error <= worst) continue;
      worst = Number.isNaN(error) ? Infinity : error;
      this.culprit = i;
    }
    return worst;
  }

  /** Whether f has grown far past all that steps of ordinary length saw. A jump may be crossed, but not a pole. */
  private nearPole(entry: number): boolean {
    const { clock, chain, stages } = this.parts;
    const slope = Math.abs(stages.slopes[(STAGES - 1) * chain.orders.length + entry]);
    if (clock.elapsed === 0 && clock.step < UNRESOLVED_STEP) return this.poleAtStart(entry, slope);
    if (clock.step > ORDINARY_STEP * clock.elapsed) {
      this.ordinarySlopes[entry] = Math.max(this.ordinarySlopes[entry], slope);
      return false;
    }
    return (
      slope > POLE_GROWTH * (this.ordinarySlopes[entry] + stages.sizes[entry] / clock.elapsed ** chain.orders[entry])
    );
  }

  /** Whether the integral of f over an unresolved first step, as of 1/t, would still show at the stretch's end. */
  private poleAtStart(entry: number, slope: number): boolean {
    const { clock, chain, stages, allowance } = this.parts;
    const effect = clock.step * slope * (clock.stop - clock.origin) ** (chain.orders[entry] - 1);
    // Below order 1 a pole inflates the state itself, so its size is no yardstick.
    return effect > allowance.rtol * Math.min(1, stages.sizes[entry]);
  }

  /** An error e in the top derivative, of order β, at time τ moves its state by e·τ^(1−β)·T^(α−1) by the end T. */
  private harmlessInDerivative(entry: number): number {
    const { clock, chain, allowance, stages } = this.parts;
    const { start, end, orders } = this.context.problem;
    const owner = chain.owners[entry];
    const effect = (clock.elapsed + clock.step) ** (1 - chain.orders[entry]) * (end - start) ** (orders[owner] - 1);
    return (0.1 * (allowance.floor[owner] + allowance.rtol * stages.sizes[owner])) / effect;
  }

  /** Where the step is short beside t, f sees time in stairs: measures how much one stair moves the states. */
  private measureTimeNoise(): void {
    const { timeNoise, probeSlopes } = this;
    const { stages, matrix } = this.parts;
    const time = stages.times[0];
    this.probe(time, stages.values, timeNoise);
    this.probe(time + Number.EPSILON * Math.abs(time), stages.values, probeSlopes);
    for (let i = 0; i < timeNoise.length; i++) timeNoise[i] -= probeSlopes[i];
    matrix.solveReal(timeNoise);
    for (let i = 0; i < timeNoise.length; i++) timeNoise[i] = matrix.powers[i] * Math.abs(timeNoise[i]) || 0;
  }

  private beyondRounding(entry: number): StepFailure {
    const name = this.context.problem.states[this.parts.chain.owners[entry]];
    const cause = `the tolerance cannot be met for ${name}: it is finer than double precision allows`;
    return new StepFailure("tolerance", name, cause, `Use an rtol of ${FINEST_TOLERANCE} or more.`);
  }
}
