import { STAGES } from "../../kernels/backend.js";
import { Newton } from "../newton.js";
import { type Counters, StageSystem } from "../stage-system.js";
import type { Allowance } from "./allowance.js";
import type { Chain } from "./chain.js";
import type { NewtonMatrix } from "./newton-matrix.js";
import { FROM_EIGEN, FROM_LEGENDRE, integralMatrix, TO_EIGEN, transform } from "./radau.js";

/** The iteration's errors add up from step to step, so it runs to this share of the allowance. */
const SHARE_OF_ALLOWANCE = 0.01;
const MIDDLE_STAGE = 4;

export type Outcome = "converged" | "diverged" | "not-finite";

/**
 * The equations of one step, F = f(t, Y) with Yᵢ = pastᵢ + (hA)^αᵢ·Fᵢ, solved by simplified Newton iteration.
 * Arrays have a row for each stage and a column for each state.
 */
export class Stages {
  readonly times = new Float64Array(STAGES);
  readonly values: Float64Array;
  /** Holds the prediction before `solve`. */
  readonly slopes: Float64Array;
  /** The largest size of each state over the step. */
  readonly sizes: Float64Array;
  /** The state that converged worst, or whose right-hand side was not finite. */
  culprit = 0;
  iterations = 0;
  private readonly integrals: readonly Float64Array[];
  private readonly work: Float64Array;
  private readonly column = new Float64Array(STAGES);
  private readonly middleTime = new Float64Array(1);
  private readonly middle: Float64Array;
  /** f − F at the middle stage, in the last iteration and in the first. */
  private readonly residuals: Float64Array;
  private readonly firstResiduals: Float64Array;
  private readonly probed: Float64Array;
  /** The last correction, in units of what is small enough. */
  private correction = 0.5;

  constructor(
    private readonly chain: Chain,
    private readonly matrix: NewtonMatrix,
    private readonly allowance: Allowance,
    private readonly counters: Counters,
  ) {
    const n = chain.orders.length;
    const byOrder = new Map([...new Set(chain.orders)].map((order) => [order, integralMatrix(order)]));
    this.integrals = Array.from(chain.orders, (order) => byOrder.get(order) as Float64Array);
    this.values = new Float64Array(STAGES * n);
    this.slopes = new Float64Array(STAGES * n);
    this.work = new Float64Array(STAGES * n);
    this.sizes = new Float64Array(n);
    this.residuals = new Float64Array(n);
    this.firstResiduals = new Float64Array(n);
    this.probed = new Float64Array(n);
    this.middle = this.values.subarray(MIDDLE_STAGE * n, (MIDDLE_STAGE + 1) * n);
  }

  /** Solves the step from `state`, given the Legendre coefficients of what the past adds over it. */
  solve(state: Float64Array, past: Float64Array): Outcome {
    const { matrix } = this;
    this.setValues(past);
    if (!this.updateMatrix()) return "diverged";
    this.allowance.update(state, matrix);
    let last = Infinity;
    let beforeLast = Infinity;
    for (this.iterations = 1; this.iterations <= (matrix.coupled ? 16 : 32); this.iterations++) {
      if (!this.setResidual() && !(this.liftToZero(state) && this.setResidual())) return "not-finite";
      this.correct(state);
      const { correction } = this;
      const rate = correction / last;
      if (correction <= 1 || (this.iterations > 1 && correction * rate <= 1 - rate)) {
        return this.matrixMisleads() ? "diverged" : "converged";
      }
      if (!(correction < 0.6 * beforeLast)) break;
      beforeLast = last;
      last = correction;
    }
    return "diverged";
  }

  /**
   * Solves the step by damped Newton iteration with a Jacobian for each stage. It is slow, but it converges where the
   * Jacobian changes manyfold within any step, however short: with sqrt(y) as y rises from 0.
   */
  solveThoroughly(state: Float64Array, past: Float64Array): Outcome {
    const { chain, integrals, matrix, slopes, times, counters } = this;
    const states = integrals.length;
    slopes.fill(0);
    this.setValues(past);
    const weights = new Float64Array(STAGES * STAGES * states).map(
      (_, k) => matrix.powers[k % states] * integrals[k % states][Math.floor(k / states)],
    );
    const base = this.values.slice();
    const system = new StageSystem({ ...chain, states, stages: STAGES, times, weights, base, slopes, counters });
    if (!new Newton(system).solve(state)) return this.solve(state, past);
    this.values.set(system.values);
    for (let i = 0; i < states; i++)
      this.sizes[i] = Math.max(Math.abs(state[i]), Math.abs(system.values[(STAGES - 1) * states + i]));
    this.updateMatrix();
    return "converged";
  }

  /**
   * A slope that is steep over a tiny range only, as of y/(1e-20 + y), makes corrections tiny while the residual stays.
   * So where that is large and has not fallen, checks that moving the state by its allowance would remove it.
   */
  private matrixMisleads(): boolean {
    const { middle, middleTime, residuals, firstResiduals, probed, sizes, matrix } = this;
    const { floor, noise, rtol } = this.allowance;
    const n = middle.length;
    for (let i = 0; i < n; i++) {
      const residual = Math.abs(residuals[i]);
      const allowed = floor[i] + noise[i] + rtol * sizes[i];
      if (matrix.powers[i] * residual <= allowed || residual < 0.5 * Math.abs(firstResiduals[i])) continue;
      if (Math.abs(matrix.jacobian[i * n + i]) * allowed < 10 * residual) continue;
      const value = middle[i];
      this.chain.rhs(middleTime, middle, probed, 1);
      const before = probed[i];
      middle[i] += Math.sign(residuals[i]) * allowed;
      this.chain.rhs(middleTime, middle, probed, 1);
      middle[i] = value;
      this.counters.evaluations += 2;
      if (
        Math.abs(probed[i] - before) < 0.5 * residual &&
        Math.abs(before - this.slopes[MIDDLE_STAGE * n + i]) > 0.5 * residual
      ) {
        this.culprit = i;
        return true;
      }
    }
    return false;
  }

  private updateMatrix(): boolean {
    this.middleTime[0] = this.times[MIDDLE_STAGE];
    return this.matrix.update(this.middleTime, this.middle);
  }

  private setValues(past: Float64Array): void {
    const { values, slopes, column, integrals } = this;
    const n = integrals.length;
    for (let i = 0; i < n; i++) {
      transform(FROM_LEGENDRE, past, i * STAGES, 1, values, i, n);
      transform(integrals[i], slopes, i, n, column, 0, 1);
      for (let q = 0; q < STAGES; q++) values[q * n + i] += this.matrix.powers[i] * column[q];
    }
  }

  /** work = f(t, Y) − F. Returns false if that is not finite. */
  private setResidual(): boolean {
    const { work, slopes, residuals, firstResiduals } = this;
    this.chain.rhs(this.times, this.values, work, STAGES);
    this.counters.evaluations += STAGES;
    let zero = 0;
    for (let k = 0; k < work.length; k++) {
      work[k] -= slopes[k];
      zero += work[k] - work[k];
    }
    for (let i = 0, n = residuals.length; i < n; i++) {
      residuals[i] = work[MIDDLE_STAGE * n + i];
      if (this.iterations === 1) firstResiduals[i] = residuals[i];
    }
    if (zero !== 0) this.culprit = work.findIndex((entry) => !Number.isFinite(entry)) % this.sizes.length;
    return zero === 0;
  }

  /** A value that is below zero by less than its allowance becomes zero, where sqrt and powers are defined. */
  private liftToZero(state: Float64Array): boolean {
    const { values } = this;
    const { floor, noise, peak, rtol } = this.allowance;
    let lifted = false;
    for (let k = 0; k < values.length; k++) {
      const i = k % state.length;
      const size = Math.max(Math.abs(state[i]), values[values.length - state.length + i]);
      if (values[k] < 0 && -values[k] <= floor[i] + noise[i] + rtol * size + Number.EPSILON * peak[i]) {
        values[k] = 0;
        lifted = true;
      }
    }
    return lifted;
  }

  private correct(state: Float64Array): void {
    const { work, values, slopes, column, integrals, sizes, matrix } = this;
    const { floor, noise, rtol } = this.allowance;
    const n = integrals.length;
    for (let i = 0; i < n; i++) transform(TO_EIGEN, work, i, n, work, i, n);
    matrix.solve(work);
    let worst = 0;
    for (let i = 0; i < n; i++) {
      transform(FROM_EIGEN, work, i, n, work, i, n);
      transform(integrals[i], work, i, n, column, 0, 1);
      const power = matrix.powers[i];
      let size = Math.abs(state[i]);
      let change = 0;
      for (let q = 0, k = i; q < STAGES; q++, k += n) {
        const value = values[k] + power * column[q];
        values[k] = value;
        slopes[k] += work[k];
        change += Math.abs(column[q]);
        if (Math.abs(value) > size) size = Math.abs(value);
      }
      sizes[i] = size;
      const enough = SHARE_OF_ALLOWANCE * (floor[i] + rtol * size) + 0.1 * noise[i] + 2 * Number.EPSILON * size;
      const correction = (power * change) / (STAGES * enough);
      if (correction <= worst) continue;
      worst = Number.isNaN(correction) ? Infinity : correction;
      this.culprit = i;
    }
    this.correction = worst;
  }
}
