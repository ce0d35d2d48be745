import type { Params } from "../model/model.js";
import { dot } from "../numerics/statistics.js";
import type { Axis } from "./axis.js";
import { type Likelihood, type Sample, sizeOf } from "./likelihood.js";
import type { Accuracy, Prediction, Predictor } from "./predictor.js";

/** A point of the unit cube at which the model was solved. */
export interface Point extends Prediction {
  readonly place: Float64Array;
  /** With their weights. */
  readonly residuals: Float64Array;
  /** Σ residual². */
  readonly cost: number;
}

/** What is fitted, and to what. */
export interface Task {
  readonly predictor: Predictor;
  readonly sample: Sample;
  readonly likelihood: Likelihood;
  readonly axes: readonly Axis[];
  readonly fixed: Params;
}

/** The cost of a task as a function on the unit cube, at one accuracy. */
export class Objective {
  /** The cost that the solver's error alone would give. */
  readonly floor: number;
  private readonly roots: Float64Array;

  constructor(
    readonly task: Task,
    readonly accuracy: Accuracy,
  ) {
    const { sample, likelihood } = task;
    this.roots = sample.weights.map(Math.sqrt);
    const weights = sample.weights.map((weight, k) => weight / likelihood.variance(sample.observed[k]));
    this.floor = accuracy.noise ** 2 * sizeOf({ ...sample, weights });
  }

  /** The free values at `place`, with the fixed ones. */
  paramsAt(place: Float64Array): Params {
    const { axes, fixed } = this.task;
    return { ...fixed, ...Object.fromEntries(axes.map((axis, k) => [axis.name, axis.value(place[k])])) };
  }

  predict(place: Float64Array): Prediction | undefined {
    return this.task.predictor.predict(this.paramsAt(place), this.accuracy);
  }

  /** Undefined where the solve fails. */
  at(place: Float64Array): Point | undefined {
    const prediction = this.predict(place);
    if (!prediction) return undefined;
    const { likelihood, sample } = this.task;
    const residuals = prediction.means.map((mean, k) => this.roots[k] * likelihood.residual(sample.observed[k], mean));
    const cost = dot(residuals, residuals);
    return Number.isFinite(cost) ? { ...prediction, place, residuals, cost } : undefined;
  }

  /** ∂residual/∂mean for each observation. */
  slopes({ means }: Point): Float64Array {
    const { likelihood, sample } = this.task;
    return means.map((mean, k) => this.roots[k] * likelihood.slope(sample.observed[k], mean));
  }
}
