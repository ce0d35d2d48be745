import { STAGES } from "../../kernels/backend.js";
import { LagrangeBasis } from "../../numerics/lagrange.js";
import type { LastStep } from "./last-step.js";
import type { NewtonMatrix } from "./newton-matrix.js";
import { NODES, TO_LEGENDRE, TO_START } from "./radau.js";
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
/** The error that the tenth Legendre term causes, in units of its coefficient. */
const TERM_TO_ERROR = 8;
/** Terms that fall by less than this over two degrees show a kink. */
const ROUGH = 0.2;

/** Estimates each state's largest error within a step, not just at its end, so that `at` is as good as the steps. */
export class ErrorEstimate {
  readonly errors: Float64Array;
  /** The error from a kink within the step; 0 where the state is smooth. */
  readonly roughness: Float64Array;
  private readonly weights = new Float64Array(STAGES + 1);

  constructor(
    private readonly stages: Stages,
    private readonly last: LastStep,
    private readonly matrix: NewtonMatrix,
  ) {
    this.errors = new Float64Array(last.state.length);
    this.roughness = new Float64Array(last.state.length);
  }

  /** `startSlopes` is f at the step's start. */
  update(h: number, startSlopes: Float64Array): void {
    this.fromDefect(startSlopes);
    this.fromSeries();
    if (this.last.length > 0) this.fromOverlap(h);
  }

  /** The jump in f at the step's start, filtered through Newton's matrix so that stiffness does not inflate it. */
  private fromDefect(startSlopes: Float64Array): void {
    const { errors, stages, matrix } = this;
    const n = errors.length;
    for (let i = 0; i < n; i++) {
      let defect = 0;
      for (let q = 0; q < STAGES; q++) defect += TO_START[q] * (stages.slopes[q * n + i] - startSlopes[i]);
      // A forcing like t^−0.3 has no value at the start.
      errors[i] = Number.isFinite(defect) ? defect : 0;
    }
    matrix.solveReal(errors);
    for (let i = 0; i < n; i++) errors[i] = DEFECT_TO_ERROR * matrix.powers[i] * Math.abs(errors[i]);
  }

  /**
   * The next term of the state's Legendre series, from the last four. Where they hardly fall, the step holds a kink,
   * and the other estimates may be near zero by chance.
   */
  private fromSeries(): void {
    const { errors, roughness, last } = this;
    const { values } = this.stages;
    const n = errors.length;
    for (let i = 0; i < n; i++) {
      let sixth = 0;
      let seventh = 0;
      let eighth = 0;
      let miss = 0;
      for (let q = 0; q < STAGES; q++) {
        const change = values[q * n + i] - last.state[i];
        sixth += TO_LEGENDRE[6 * STAGES + q] * change;
        seventh += TO_LEGENDRE[7 * STAGES + q] * change;
        eighth += TO_LEGENDRE[8 * STAGES + q] * change;
        miss += TO_START[q] * change;
      }
      // The stages' polynomial misses the starting value by the ninth term times |P₉(0)| + |P₈(0)|.
      const ninth = Math.abs(miss) / 8.5;
      const squared = Math.min(1, (ninth + Math.abs(eighth)) / (Math.abs(seventh) + Math.abs(sixth) + 1e-300));
      const error = TERM_TO_ERROR * Math.max(ninth * Math.sqrt(squared), Math.abs(eighth) * squared);
      roughness[i] = last.length > 0 && squared > ROUGH ? error : 0;
      // After a singular start the miss is about the error itself.
      errors[i] = Math.max(errors[i], last.length > 0 ? error : Math.abs(miss));
    }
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
