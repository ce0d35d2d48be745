import { ROW } from "../../kernels/step.js";
import { NORM, STAGES, STEP_RATIO, SUSPECT } from "../../kernels/step-constants.js";
import type { StageEquations } from "./equations.js";
import type { NewtonMatrix } from "./newton-matrix.js";

export type Outcome = "converged" | "diverged" | "not-finite";

/** The first correction is mostly linear, so its ratio to the second promises a faster convergence than follows. */
const LEAST_FIRST_RATE = 0.03;
/** An iteration with J's diagonal alone converges more slowly, but costs no factorisation. */
const MOST_ITERATIONS = { coupled: 16, diagonal: 32 };
/** Two iterations must shrink the correction by this factor, or the rest would not be enough. */
const LEAST_PROGRESS = 0.6;
/** A Jacobian with which the second correction is this share of the first is kept for the next step. */
const GOOD_RATE = 1e-5;

/** Solves a step's equations with one matrix for all iterations, and Hairer and Wanner's test of convergence (IV.8). */
export class SimplifiedNewton {
  /** The unknown that converged worst, or whose right-hand side was not finite. */
  culprit = 0;

  constructor(
    private readonly equations: StageEquations,
    private readonly matrix: NewtonMatrix,
  ) {}

  /** Iterates from the values and slopes that stand in the arrays. */
  solve(): Outcome {
    const { equations, matrix } = this;
    const { kernels } = equations;
    const { scalars, counts, floors } = equations.arrays;
    const restarted = scalars[STEP_RATIO] === 0;
    if (!matrix.update()) return "diverged";
    for (const i of equations.unknowns.slidingWeights) floors[i] = equations.weightTolerance(i);
    const { easySteps } = matrix;
    matrix.easySteps = 0;
    let last = Infinity;
    let beforeLast = Infinity;
    for (
      let iteration = 1, most = MOST_ITERATIONS[matrix.coupled ? "coupled" : "diagonal"];
      iteration <= most;
      iteration++
    ) {
      equations.evaluate(restarted);
      let culprit = kernels.correct();
      if (culprit < 0 && this.liftToZero()) {
        equations.evaluate(restarted);
        culprit = kernels.correct();
      }
      this.culprit = culprit < 0 ? ~culprit : culprit;
      if (culprit < 0) return "not-finite";
      // The start says nothing of the sizes that states will have which rise from zero.
      if (restarted) kernels.measureNoise();
      const correction = scalars[NORM];
      const rate = Math.max(correction / last, iteration === 2 ? LEAST_FIRST_RATE : 0);
      if (correction <= 1 || (iteration > 1 && correction * rate <= 1 - rate)) {
        if (iteration === 2 && correction < GOOD_RATE * last) matrix.easySteps = easySteps + 1;
        return counts[SUSPECT] >= 0 && this.matrixMisleads(counts[SUSPECT]) ? "diverged" : "converged";
      }
      if (!(correction < LEAST_PROGRESS * beforeLast)) break;
      beforeLast = last;
      last = correction;
    }
    return "diverged";
  }

  private tolerance(i: number, size: number): number {
    const { floors, noise, tolerances, groups } = this.equations.arrays;
    return floors[i] + noise[i] + tolerances[groups[i]] * size;
  }

  /**
   * A slope that is steep over a tiny range only, as of tanh(y/1e-9), makes corrections tiny while the residual stays.
   * So where that is large, checks that moving the unknowns by their tolerances would remove it.
   */
  private matrixMisleads(i: number): boolean {
    const { equations } = this;
    const { values, sources, slopes, sizes, powers, groups, jacobian, entryRows, entryColumns } = equations.arrays;
    const small = this.tolerance(i, sizes[i]) / powers[groups[i]];
    this.culprit = i;
    equations.evaluate(false);
    for (let q = STAGES; q > 0; q--) {
      const slope = slopes[i * ROW + q];
      const residual = values[sources[i] * ROW + q] - slope;
      if (!(Math.abs(residual) > small)) continue;
      const point = equations.stage(q);
      for (let k = 0; k < jacobian.length; k++) {
        const j = entryColumns[k];
        if (entryRows[k] === i) point[j] -= Math.sign(residual * jacobian[k]) * this.tolerance(j, sizes[j]);
      }
      if (Math.sign(residual) * (equations.slopesAt(equations.times[q], point)[i] - slope) > small) return true;
    }
    return false;
  }

  /** A value that is below zero by less than its tolerance becomes zero, where sqrt and powers are defined. */
  private liftToZero(): boolean {
    const { values, peaks } = this.equations.arrays;
    let lifted = false;
    for (let i = 0, row = 0; i < peaks.length; i++, row += ROW) {
      const size = Math.max(Math.abs(values[row]), values[row + STAGES]);
      const slack = this.tolerance(i, size) + Number.EPSILON * peaks[i];
      for (let k = row + 1; k < row + ROW; k++) {
        if (!(values[k] < 0 && -values[k] <= slack)) continue;
        values[k] = 0;
        lifted = true;
      }
    }
    return lifted;
  }
}
