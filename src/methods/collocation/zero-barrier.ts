import { STAGES } from "../../kernels/backend.js";
import type { LastStep } from "./last-step.js";
import type { Stages } from "./stages.js";

/** Writes f at one point. */
type Probe = (time: number, state: Float64Array, out: Float64Array) => void;

/**
 * A state cannot first pass through zero unless f points across there. An uptake −y/(K + y) with a tiny K looks
 * constant on both sides of zero, so a step can jump that barrier unseen by any estimate from its nodes.
 */
export class ZeroBarrier {
  /** The sign that each state has always had: 0 before it has one, and NaN once it has had both. */
  private readonly sides: Float64Array;
  private readonly point: Float64Array;
  private readonly slopes: Float64Array;

  constructor(
    private readonly stages: Stages,
    private readonly last: LastStep,
    private readonly probe: Probe,
  ) {
    this.sides = new Float64Array(last.state.length);
    this.point = this.sides.slice();
    this.slopes = this.sides.slice();
  }

  /** Raises the error of each state that ends the step beyond its barrier, to its distance from that. */
  raise(errors: Float64Array): void {
    const { sides, last } = this;
    const { values } = this.stages;
    const n = sides.length;
    for (let i = 0; i < n; i++) {
      if (sides[i] === 0) sides[i] = Math.sign(last.state[i]);
      else if (sides[i] * last.state[i] < 0) sides[i] = NaN;
      const overshoot = -sides[i] * values[(STAGES - 1) * n + i];
      if (!(overshoot > errors[i])) continue;
      let stage = 0;
      while (sides[i] * values[stage * n + i] >= 0) stage++;
      if (this.blocks(i, stage) && this.blocks(i, Math.max(0, stage - 1))) errors[i] = overshoot;
    }
  }

  /** Whether f fails to point across zero, at a stage with this entry set to zero. */
  private blocks(entry: number, stage: number): boolean {
    const { point, slopes, stages } = this;
    for (let i = 0; i < point.length; i++) point[i] = stages.values[stage * point.length + i];
    point[entry] = 0;
    this.probe(stages.times[stage], point, slopes);
    return this.sides[entry] * slopes[entry] >= 0;
  }
}
