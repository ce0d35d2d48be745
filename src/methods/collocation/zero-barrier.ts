import { ROW } from "../../kernels/step.js";
import { SIGN_CHANGE_SHARE } from "../../kernels/step-constants.js";
import type { StageEquations } from "./equations.js";

/** Once this many unknowns have truly crossed zero in one step, the rest are believed. */
const MOST_PROBED = 32;

/**
 * A state cannot first pass through zero unless f points across there. An uptake −y/(K + y) with a tiny K looks
 * constant on both sides of zero, so a step can jump that barrier unseen by any estimate from its nodes.
 */
export class ZeroBarrier {
  private crossed: number[] = [];

  /** Only the first `shown` unknowns have a barrier. */
  constructor(
    private readonly equations: StageEquations,
    shown: number,
  ) {
    const { signs } = equations.arrays;
    const { initial, orders, kernels } = equations.unknowns;
    for (let i = 0; i < shown; i++) {
      // Under these kernels the memory alone may carry a state across.
      const isFree = orders[i] === 0 || kernels.get(i)?.factor || kernels.get(i)?.varies?.meaning === "integral";
      signs[i] = isFree ? 0 : initial[i] < 0 ? -1 : 1;
    }
  }

  /** Raises the error of each unknown that the step takes beyond its barrier, to its distance from that. */
  raise(): void {
    const { values, signs, errors, allowed, noise } = this.equations.arrays;
    this.crossed = [];
    for (let i = 0; i < signs.length; i++) {
      let overshoot = 0;
      let first = 0;
      for (let q = ROW - 1; q > 0; q--) {
        const beyond = -signs[i] * values[i * ROW + q];
        overshoot = Math.max(overshoot, beyond);
        if (beyond > 0) first = q;
      }
      if (overshoot <= SIGN_CHANGE_SHARE * (allowed[i] + noise[i])) continue;
      const blocked = this.crossed.length < MOST_PROBED && this.blocks(i, first) && this.blocks(i, first - 1);
      // A threshold at zero may have left it just beyond.
      if (blocked) errors[i] = Math.max(errors[i], overshoot + Math.min(0, signs[i] * values[i * ROW]));
      else this.crossed.push(i);
    }
  }

  /** The unknowns that have crossed have no barrier any more. */
  accept(): void {
    for (const i of this.crossed) this.equations.arrays.signs[i] = 0;
  }

  /** Whether f fails to point across zero, at a stage with this unknown set to zero. */
  private blocks(i: number, stage: number): boolean {
    const { equations } = this;
    const point = equations.stage(stage);
    point[i] = 0;
    return equations.arrays.signs[i] * equations.slopesAt(equations.times[stage], point)[i] >= 0;
  }
}
