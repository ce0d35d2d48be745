// A sudden change, at the start or at a jump, leaves a layer of no width, which the pieces resolve only after a while.
import type { Nodes } from "../../methods/method.js";
import { countBefore } from "../../numerics/bisect.js";
import { nextUp } from "../../numerics/float.js";
import type { Problem } from "../../problem/problem.js";
import { pickRows } from "../output.js";

/** Times that differ by less than this are equal but for rounding. */
export const nearTo = (time: number): number => 1e-13 * (1 + Math.abs(time));

/** The time from a sudden change until the pieces resolve it, and the rows at those two ends. */
export interface Layer {
  readonly from: number;
  to: number;
  readonly ends: Nodes[];
  /** With fixed steps, the nodes of the first piece. */
  steps?: Float64Array;
}

/**
 * Follows a run, and says how its fields are read. At a change the polynomial through the conditions would bend, so
 * they are read without those, as they are on the way from there to a fixed step. Within a layer they have no value.
 */
export class Layers {
  readonly all: Layer[] = [];
  /** The problem, with quantities that are NaN within a layer. */
  readonly problem: Problem;

  constructor(
    private readonly posed: Problem,
    private readonly degree: number,
    private readonly isFixed: boolean,
    private readonly resolvedAfter = (change: number): number => change,
  ) {
    this.problem = posed.space?.unconditioned ? { ...posed, quantities: this.reader(true) } : posed;
    if (this.problem !== posed) this.all.push({ from: posed.start, to: resolvedAfter(posed.start), ends: [] });
  }

  /** Takes each block before it is read. */
  watch(block: Nodes): void {
    const { all, degree } = this;
    const { t } = block;
    const rowAt = (row: number): Nodes => pickRows({ ...block, rows: row + 1 }, this.posed.states.length, row, 1);
    for (let first = 0, last = degree; all.length > 0 && last < block.rows; first = last, last += degree) {
      const latest = all[all.length - 1];
      const near = nearTo(t[last]);
      if (latest.ends.length === 0) latest.ends.push(rowAt(first));
      if (this.isFixed && !latest.steps) {
        latest.steps = t.slice(first, last + 1);
        if (latest.to <= t[first + 1] + near) latest.to = latest.from;
      }
      if (latest.ends.length === 1 && t[last] >= latest.to) latest.ends.push(rowAt(last));
      const isJump = t[last] <= nextUp(t[first]) && t[last] > latest.from + near;
      if (isJump) all.push({ from: t[last], to: this.resolvedAfter(t[last]), ends: [] });
    }
  }

  private latestAt(time: number): Layer | undefined {
    const { all } = this;
    return all[countBefore(all.length, (k) => all[k].from <= time + nearTo(time)) - 1];
  }

  /** The layer that a time lies within, if any. */
  around(time: number): Layer | undefined {
    const layer = this.latestAt(time);
    return layer && time > layer.from + nearTo(time) && time < layer.to - nearTo(time) ? layer : undefined;
  }

  private isUnsettled(time: number): boolean {
    const { from = -Infinity, steps = [] } = this.latestAt(time) ?? {};
    const isNear = (other: number): boolean => Math.abs(time - other) <= nearTo(time);
    return isNear(from) || (time < steps[steps.length - 1] && !steps.some(isNear));
  }

  /** Unless it is `strict`, it gives what the pieces hold within a layer too, for a caller that checks the outcome. */
  reader(strict: boolean): Problem["quantities"] {
    const { quantities, space, states } = this.posed;
    const unconditioned = space?.unconditioned;
    if (!unconditioned) return quantities;
    return (names, slidingSteps) => {
      const settled = quantities(names, slidingSteps);
      let unsettled: typeof settled | undefined;
      return (t, y, out, rows) => {
        settled(t, y, out, rows);
        for (let row = 0; row < rows; row++) {
          if (strict && this.around(t[row])) out.fill(Number.NaN, row * names.length, (row + 1) * names.length);
          else if (this.isUnsettled(t[row])) {
            unsettled ??= unconditioned(names, slidingSteps);
            unsettled(t.subarray(row), y.subarray(row * states.length), out.subarray(row * names.length), 1);
          }
        }
      };
    };
  }
}
