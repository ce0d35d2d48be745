// Where a parameter moves the time τ of a discontinuity, a sensitivity s = ∂y/∂p has terms of its own there. A jump Δf of
// the right-hand side gives it the impulse −Δf·∂τ/∂p, and a jump of the states is made by another y(τ), and so by s + y′·∂τ/∂p.

import { clamp } from "../../numerics/interval.js";
import type { Causes, Moves } from "../../problem/sensitivities.js";
import type { Archive } from "../../support/archive.js";
import { type Context, StepFailure } from "../method.js";
import type { DenseStep } from "./dense-step.js";
import type { Mesh } from "./mesh.js";

/** A smaller relative change of f is its own slope over a rounding of time. */
const LEAST_JUMP = 1e-13;
/** Two causes move alike if their shifts agree to this share. */
const ALIKE = 1e-6;

export class MovingDiscontinuities {
  /** The surfaces that have been passed at the present time, each with the bound that it came through. */
  readonly passed: [surface: number, bound: number][] = [];
  /** The time, the point and f, just before the present time. */
  private time = NaN;
  private point: Float64Array = new Float64Array(0);
  private slopes: Float64Array;
  /** ∂τ/∂p of each jump so far, for the delays that will read it. */
  private shifts = new Map<number, readonly number[]>();

  constructor(
    private readonly context: Context,
    private readonly moves: Moves,
    private readonly step: DenseStep,
    private readonly mesh: Mesh,
  ) {
    this.slopes = new Float64Array(moves.size);
  }

  persist(archive: Archive): void {
    archive.keep(this, "shifts");
  }

  /** Call before anything changes. */
  before(): void {
    const { mesh, step } = this;
    const y = step.equations.stage(0);
    this.time = clamp(mesh.time, mesh.earliest, mesh.latest);
    this.slopes = step.equations.ratesAt(this.time, y);
    this.point = step.equations.pointAt(Float64Array.of(this.time), y).slice();
    this.passed.length = 0;
  }

  /** Call once the states have gone from `before` to `state` as if the time were fixed. It corrects `state`, and `impulses`. */
  after(before: Float64Array, state: Float64Array, events: readonly number[], impulses: Map<number, number>): void {
    const { mesh, moves } = this;
    const { size, count } = moves;
    const y = this.step.equations.stage(0);
    y.set(state);
    const slopes = this.step.equations.ratesAt(mesh.earliest, y);
    const shifts = this.shiftsOf(events);
    this.shifts.set(mesh.time, shifts);
    for (let i = 0; i < size; i++) {
      if (this.context.problem.orders[i] === 0) continue;
      const [rate, change] = [state[size + i] - before[size + i], slopes[i] - this.slopes[i]];
      for (let d = 0, k = size + i; d < count; d++, k += size) {
        state[k] += shifts[d] * rate;
        if (shifts[d] !== 0 && !(Math.abs(change) <= LEAST_JUMP * Math.abs(slopes[i])))
          impulses.set(k, (impulses.get(k) ?? 0) - change * shifts[d]);
      }
    }
  }

  /** The first direction is time itself, which moves everything back. */
  private shiftsOf(events: readonly number[]): readonly number[] {
    const { time, point, mesh, moves } = this;
    const still = Array.from({ length: moves.count }, (_, d) => (d === 0 ? -1 : 0));
    if (Number.isNaN(time)) return still;
    const passed = this.passed.map(([surface, bound]) => [surface, this.shifts.get(bound) ?? []] as const);
    const causes: Causes = { before: time, after: mesh.earliest, point, surfaces: passed, events };
    const [first = still, ...others] = moves.shiftsOf(causes);
    const agrees = (other: readonly number[]): boolean =>
      other.every((shift, d) => d === 0 || Math.abs(shift - first[d]) <= ALIKE * Math.abs(shift));
    if (others.every(agrees) && first.every((shift, d) => d === 0 || Number.isFinite(shift))) return first.with(0, -1);
    const cause =
      "two changes coincide here that a parameter moves apart, so the solution has no single derivative in it";
    throw new StepFailure("singular", undefined, cause, "Move that parameter a little.");
  }
}
