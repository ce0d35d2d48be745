import { STAGES } from "../../kernels/backend.js";
import { LagrangeBasis } from "../../numerics/lagrange.js";
import type { LastStep } from "./last-step.js";
import type { NewtonMatrix } from "./newton-matrix.js";
import { NODES, TO_START } from "./radau.js";
import type { Stages } from "./stages.js";

const PIECE = new LagrangeBasis([0, ...NODES]);
/** How far, in steps, the new polynomial is followed back into the last step. */
const OVERLAP = 0.1;
const BACKWARD = PIECE.evaluate(-OVERLAP);

/** Interpolation error is proportional to ω(x) = x·Π(x − cⱼ). Its largest size within a step is near x = 0.46. */
const omega = (x: number): number => Math.abs(NODES.reduce((product, node) => product * (x - node), x));
const OVERLAP_TO_ERROR = omega(0.46) / omega(-OVERLAP);
/** At order 1 the defect is the error's slope at the start, and ω(0.46)/ω′(0) turns it into the error. */
const DEFECT_TO_ERROR = omega(0.46) / NODES.reduce((product, node) => product * node);

/** Estimates each state's largest error within a step, not just at its end, so that `at` is as good as the steps. */
export class ErrorEstimate {
  readonly errors: Float64Array;
  private readonly weights = new Float64Array(STAGES + 1);

  constructor(
    private readonly stages: Stages,
    private readonly last: LastStep,
    private readonly matrix: NewtonMatrix,
  ) {
    this.errors = new Float64Array(last.state.length);
  }

  update(h: number): void {
    if (this.last.length === 0) this.fromStart();
    else {
      this.fromDefect();
      this.fromOverlap(h);
    }
  }

  /** After a singular start, the polynomial through the stages misses the starting value by about its error. */
  private fromStart(): void {
    const { errors, stages, last } = this;
    const n = errors.length;
    for (let i = 0; i < n; i++) {
      let miss = 0;
      for (let q = 0; q < STAGES; q++) miss += TO_START[q] * (stages.values[q * n + i] - last.state[i]);
      errors[i] = Math.abs(miss);
    }
  }

  /** The jump in f at the step's start, filtered through Newton's matrix so that stiffness does not inflate it. */
  private fromDefect(): void {
    const { errors, stages, last, matrix } = this;
    const n = errors.length;
    for (let i = 0; i < n; i++) {
      let defect = 0;
      for (let q = 0; q < STAGES; q++) defect += TO_START[q] * (stages.slopes[q * n + i] - last.slopes[i]);
      errors[i] = defect;
    }
    matrix.solveReal(errors);
    for (let i = 0; i < n; i++) errors[i] = DEFECT_TO_ERROR * matrix.powers[i] * Math.abs(errors[i]);
  }

  /** The gap between this step's polynomial and the last one's. It sees the interpolation error of a stiff state. */
  private fromOverlap(h: number): void {
    const { errors, stages, last, weights } = this;
    const n = errors.length;
    PIECE.evaluate(1 - (OVERLAP * h) / last.length, weights);
    for (let i = 0; i < n; i++) {
      const joint = last.state[i];
      let gap = 0;
      for (let q = 0; q < STAGES; q++) {
        gap += BACKWARD[q + 1] * (stages.values[q * n + i] - joint) - weights[q] * (last.values[q * n + i] - joint);
      }
      errors[i] = Math.max(errors[i], OVERLAP_TO_ERROR * Math.abs(gap));
    }
  }
}
