import { concatenate } from "../../numerics/arrays.js";
import { dot } from "../../numerics/statistics.js";
import type { Params } from "../../problem/model.js";
import { type Compared, censoredScatter } from "../observations/censoring.js";
import type { Likelihood, Noise, Sample } from "../observations/likelihood.js";
import type { Axis } from "./axis.js";
import { differentiate } from "./derivatives.js";
import { type Accuracy, LEAST_BUDGET, type Prediction, type Predictor } from "./predictor.js";

/** A point of the unit cube at which the model was solved. */
export interface Point extends Prediction {
  readonly place: Float64Array;
  /** Of each series. */
  readonly noises: readonly Noise[];
  /** With their weights. */
  readonly residuals: Float64Array;
  /** ∂residual/∂mean, where values are censored. Otherwise the noises give it. */
  readonly slopes?: Float64Array;
  /** Σ residual², with the noises' excess. */
  readonly cost: number;
}

/** What is fitted, and to what. */
export interface Task {
  readonly predictor: Predictor;
  readonly sample: Sample;
  readonly likelihood: Likelihood;
  readonly axes: readonly Axis[];
  readonly fixed: Params;
  /** Set where the axes are those that groups share. */
  readonly inner?: Inner;
  /** Set for one of several groups: the σ of all, where values are censored, and what the others say of the shared axes. */
  readonly sigma?: number | undefined;
  readonly others?: OtherGroups;
}

export interface Projection {
  readonly columns: Float64Array[];
  /** For each value, the leverage that it has through the parameters of its own group. */
  readonly leverages?: Float64Array;
}

/** The fits of groups, which are made anew at each point. */
export interface Inner {
  readonly seriesPerGroup: number;
  /** The number of the groups' own parameters, in all. */
  readonly free: number;
  project(axes: readonly Axis[], point: Point, precise: boolean, weights: Float64Array): Projection;
}

/** What turns costs into errors and intervals. */
export interface Calibration {
  /** Pearson's χ² over the degrees of freedom. */
  readonly dispersion: number;
  readonly freedom: number;
  /** A small rise in the cost, divided by this, is a deviance. */
  readonly scale: number;
  /** Corrects that quotient for a rise of any size, so that it can be compared with reach². */
  steepen(deviance: number): number;
  /** The half-width of a 95% interval, in standard errors. */
  readonly reach: number;
}

/** Further residuals that stand for other groups: `residuals` + `rows`·(place − `centre`), in the first axes. */
export interface OtherGroups {
  readonly centre: Float64Array;
  readonly rows: readonly (readonly number[])[];
  readonly residuals: readonly number[];
  /** Where the sandwich estimator is used: the standard error that it gives each of these residuals. */
  readonly errors: readonly number[] | undefined;
  readonly calibration: Calibration;
}

/** The task with some parameters held at given values. */
export function holding(task: Task, held: Params): Task {
  const axes = task.axes.filter(({ name }) => !Object.hasOwn(held, name));
  return { ...task, axes, fixed: { ...task.fixed, ...held } };
}

/** A trial may take so many times the steps of its rival, though it can no longer win. */
const RIVAL_FACTOR = 2;

/** The cost of a task as a function on the unit cube, at one accuracy. */
export class Objective {
  /** The cost that the solver's error alone would give. */
  readonly floor: number;
  private readonly observed: readonly Float64Array[];
  private readonly weights: readonly number[];

  constructor(
    readonly task: Task,
    readonly accuracy: Accuracy,
  ) {
    const { sample, likelihood, predictor } = task;
    this.observed = predictor.split(sample.observed);
    this.weights = predictor.split(sample.weights).map(([weight]) => weight);
    const noises = this.observed.map((values) => likelihood.noiseOf(values, values));
    const sizes = this.weighted(noises, sample.observed, (noise, y) => y / Math.sqrt(noise.variance(y)));
    this.floor = accuracy.noise ** 2 * dot(sizes, sizes);
  }

  /** For each observation: √weight times a function of its noise, its value and its mean. */
  weighted(
    noises: readonly Noise[],
    means: Float64Array,
    term: (noise: Noise, observed: number, mean: number) => number,
  ): Float64Array {
    const terms = new Float64Array(means.length);
    let k = 0;
    for (const [series, values] of this.observed.entries()) {
      const root = Math.sqrt(this.weights[series]);
      for (let j = 0; j < values.length; j++, k++) terms[k] = root * term(noises[series], values[j], means[k]);
    }
    return terms;
  }

  /** The free values at `place`, with the fixed ones. */
  paramsAt(place: Float64Array): Params {
    const params = { ...this.task.fixed };
    for (const [k, axis] of this.task.axes.entries()) params[axis.name] = axis.value(place[k]);
    return params;
  }

  predict(place: Float64Array, rival?: Point, mustWin = false): Prediction | undefined {
    const beats = (means: Float64Array): boolean => {
      const { noises, cost } = rival as Point;
      const residuals = this.weighted(noises, means, (noise, y, mean) =>
        Number.isNaN(mean) ? 0 : noise.residual(y, mean),
      );
      return dot(residuals, residuals) > cost;
    };
    const { predictor, sample } = this.task;
    if (!rival || sample.censored) return predictor.predict(this.paramsAt(place), this.accuracy);
    // Where the noise is fitted too, a part of the cost is only a guess.
    const isSure = mustWin && !rival.noises.some(({ size }) => Number.isFinite(size));
    const patience = isSure ? 0 : Math.max(LEAST_BUDGET, RIVAL_FACTOR * rival.steps);
    return predictor.predict(this.paramsAt(place), this.accuracy, { patience, beats });
  }

  compared(all: Float64Array): Compared[] {
    const { predictor, sample } = this.task;
    let end = 0;
    return predictor.split(all).map((means, k) => {
      end += means.length;
      const censored = sample.censored?.slice(end - means.length, end) ?? [];
      return { observed: this.observed[k], means, weight: this.weights[k], censored };
    });
  }

  /** Undefined where the solve fails, or is long and cannot fit better than the `rival`. */
  at(place: Float64Array, rival?: Point, mustWin = false): Point | undefined {
    const prediction = this.predict(place, rival, mustWin);
    return prediction && this.score(prediction, place);
  }

  /** The point at `place` if it fits better than `best`, and else `best`. Its solve ends as soon as it has lost. */
  better<Best extends Point | undefined>(place: Float64Array, best: Best): Point | Best {
    const point = this.at(place, best, true);
    return point && !(best && best.cost <= point.cost) ? point : best;
  }

  /** Sets a prediction against the data. */
  score(prediction: Prediction, place: Float64Array): Point | undefined {
    const point = this.scoreData(prediction, place);
    const { others } = this.task;
    if (!point || !others) return point;
    const shift = others.centre.map((entry, i) => place[i] - entry);
    const further = Float64Array.from(others.rows, (row, j) => others.residuals[j] + dot(row, shift));
    return { ...point, residuals: concatenate([point.residuals, further]), cost: point.cost + dot(further, further) };
  }

  private scoreData(prediction: Prediction, place: Float64Array): Point | undefined {
    const { likelihood, predictor, sample, sigma } = this.task;
    if (sample.censored) {
      const scatter = censoredScatter(likelihood, this.compared(prediction.means), sigma);
      return Number.isFinite(scatter.cost) ? { ...prediction, place, ...scatter } : undefined;
    }
    const noises = predictor.split(prediction.means).map((means, k) => likelihood.noiseOf(this.observed[k], means));
    const residuals = this.weighted(noises, prediction.means, (noise, y, mean) => noise.residual(y, mean));
    const excess = noises.map((noise, k) => noise.excess?.(this.observed[k]) ?? 0);
    const cost = dot(residuals, residuals) + dot(this.weights, excess);
    return Number.isFinite(cost) ? { ...prediction, place, noises, residuals, cost } : undefined;
  }

  /** ∂means/∂place times the `weights`, a column an axis. The rows of other groups follow. */
  weightedSlopes(point: Point, precise: boolean, weights: Float64Array): Projection {
    const { inner, axes, others } = this.task;
    if (inner) return inner.project(axes, point, precise, weights);
    const columns = differentiate(this, point, precise).map((own, i) => {
      for (let k = 0; k < own.length; k++) own[k] *= weights[k];
      return others ? concatenate([own, Float64Array.from(others.rows, (row) => row[i] ?? 0)]) : own;
    });
    return { columns };
  }

  /** ∂residuals/∂place, a column an axis. */
  jacobian(point: Point, precise: boolean): Float64Array[] {
    const slopes = point.slopes ?? this.weighted(point.noises, point.means, (noise, y, mean) => noise.slope(y, mean));
    return this.weightedSlopes(point, precise, slopes).columns;
  }
}
