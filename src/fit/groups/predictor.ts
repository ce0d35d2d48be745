// Variable projection (Golub and Pereyra): at given shared parameters, each group is a small fit of its own.
import { concatenate } from "../../numerics/arrays.js";
import { dot, sum } from "../../numerics/statistics.js";
import type { Params } from "../../problem/model.js";
import { SolveError } from "../../solve/solution.js";
import { OptionError } from "../../support/errors.js";
import { censoredScatter } from "../observations/censoring.js";
import type { Axis } from "../optimise/axis.js";
import { differentiate } from "../optimise/derivatives.js";
import type { DescentPlan } from "../optimise/descend.js";
import { settle } from "../optimise/jumps.js";
import { type Inner, Objective, type Point, type Projection, type Task } from "../optimise/objective.js";
import { type Accuracy, type Prediction, Predictor, type Rival } from "../optimise/predictor.js";
import { FINE, placeOf, ROUGH } from "../optimise/search.js";
import type { Group } from "./setup.js";
import { aboutGroup } from "./split.js";

/** A group at the best values of its own parameters. Its objective has the shared ones fixed. */
export interface GroupFit {
  readonly objective: Objective;
  readonly point: Point;
}

/** The fit of each group, at a point of the shared parameters. */
export const fitsAt = (point: Prediction): readonly GroupFit[] => (point as GroupPrediction).fits;

interface GroupPrediction extends Prediction {
  readonly fits: readonly GroupFit[];
}

/** A column that projection leaves less than this share of its square was a combination of the others. */
const DEPENDENT = 1e-10;
/** With censored values, the groups are fitted again until their common σ changes by less than this share. */
const [SIGMA_CHANGE, SIGMA_ROUNDS] = [1e-4, 12];

/** A default bound stays moved out if that takes this share off the group's cost. */
const WORTH_WIDENING = 0.01;

export const valuesOf = ({ objective, point }: GroupFit): Params => objective.paramsAt(point.place);

/** Descends, and goes on past a default bound that is in the way. Else the shared parameters would bend to make up for it. */
function settleWidely(objective: Objective, start: Point, plan: DescentPlan): GroupFit {
  const fit = { objective, point: settle(objective, start, plan).point };
  const { task, accuracy } = objective;
  const axes = task.axes.map((axis, i) => axis.widened([0, 1].map((end) => fit.point.place[i] === end)));
  if (axes.every((axis, i) => axis === task.axes[i])) return fit;
  const wider = new Objective({ ...task, axes }, accuracy);
  const { point } = settle(wider, { ...fit.point, place: placeOf(wider.task, valuesOf(fit)) }, plan);
  return point.cost < (1 - WORTH_WIDENING) * fit.point.cost ? { objective: wider, point } : fit;
}

/** What is left of a column once its parts along some orthonormal ones are taken out. */
function without(units: readonly Float64Array[], column: Float64Array): Float64Array {
  const rest = units.reduce((left, unit) => {
    const along = dot(unit, left);
    return left.map((entry, k) => entry - along * unit[k]);
  }, column);
  return dot(rest, rest) > DEPENDENT * dot(column, column) ? rest : rest.map(() => 0);
}

/** A group's objective in the shared parameters and its own, in that order, and its place there. */
export function wholeOf(
  { objective, point }: GroupFit,
  shared: readonly Axis[],
  place: Float64Array,
): [Task, Float64Array] {
  const { task } = objective;
  return [{ ...task, axes: [...shared, ...task.axes] }, concatenate([place, point.place])];
}

/** Gives the means of all groups as a function of the shared parameters alone. */
export class GroupPredictor extends Predictor implements Inner {
  readonly seriesPerGroup: number;
  readonly free: number;
  /** The best fits so far, from which those at other shared values start. */
  private best: readonly GroupFit[] | undefined;
  private least = Infinity;

  constructor(
    private readonly groups: readonly Group[],
    /** Of each group, with its own axes. */
    private readonly tasks: readonly Task[],
  ) {
    const [{ setup: first }] = groups;
    super(
      first.model,
      groups.flatMap(({ setup }) => setup.series),
      undefined,
    );
    this.seriesPerGroup = first.series.length;
    this.free = sum(tasks.map(({ axes }) => axes.length));
  }

  /** Goes on from fits that were found by other means. */
  adopt(fits: readonly GroupFit[]): void {
    [this.best, this.least] = [fits, Infinity];
  }

  private fitGroup(group: number, shared: Params, accuracy: Accuracy, sigma?: number): GroupFit | undefined {
    const { name, setup } = this.groups[group];
    const from = this.best?.[group];
    const base = from?.objective.task ?? this.tasks[group];
    const task = { ...base, fixed: { ...base.fixed, ...shared }, sigma };
    // A group is solved only as far as its own data reach.
    const objective = new Objective(task, {
      ...accuracy,
      options: { ...accuracy.options, tEnd: setup.fine.options.tEnd },
    });
    task.predictor.firstFailure = undefined;
    const start = (from && objective.at(from.point.place)) ?? objective.at(placeOf(task));
    const failure = task.predictor.firstFailure as Predictor["firstFailure"];
    if (!start && failure) {
      const wording = aboutGroup(name, failure.wording);
      this.firstFailure ??= failure instanceof SolveError ? new SolveError(wording, failure) : new OptionError(wording);
    }
    if (!start || task.axes.length === 0) return start && { objective, point: start };
    return settleWidely(objective, start, accuracy.noise > setup.fine.noise ? ROUGH : FINE);
  }

  private fitAll(shared: Params, accuracy: Accuracy, sigma?: number, rival?: Rival): GroupPrediction | undefined {
    const means = new Float64Array(sum(this.tasks.map(({ sample }) => sample.observed.length))).fill(NaN);
    const fits: GroupFit[] = [];
    let filled = 0;
    for (const group of this.tasks.keys()) {
      // Asking after 1, 2, 4, … groups keeps the cost of asking low.
      if (group > 0 && (group & (group - 1)) === 0 && rival?.beats(means)) return undefined;
      const fit = this.fitGroup(group, shared, accuracy, sigma);
      if (!fit) return undefined;
      fits.push(fit);
      means.set(fit.point.means, filled);
      filled += fit.point.means.length;
    }
    return { means, fits, steps: sum(fits.map(({ point }) => point.steps)), warnings: [] };
  }

  /** The σ of normal errors that the groups have in common, and their cost. Only censored values need σ. */
  private pool(fits: readonly GroupFit[]): { sigma?: number; cost: number } {
    const { likelihood } = this.tasks[0];
    if (!this.tasks.some(({ sample }) => sample.censored)) return { cost: sum(fits.map(({ point }) => point.cost)) };
    return censoredScatter(
      likelihood,
      fits.flatMap(({ objective, point }) => objective.compared(point.means)),
    );
  }

  override predict(shared: Params, accuracy: Accuracy, rival?: Rival): GroupPrediction | undefined {
    this.stats.solves++;
    for (let [round, used] = [1, this.best?.[0].objective.task.sigma]; ; round++) {
      const prediction = this.fitAll(shared, accuracy, used, rival);
      if (!prediction) return undefined;
      const { sigma, cost } = this.pool(prediction.fits);
      if (cost < this.least) [this.best, this.least] = [prediction.fits, cost];
      if (!sigma || round === SIGMA_ROUNDS || Math.abs(sigma - (used ?? 0)) < SIGMA_CHANGE * sigma) return prediction;
      used = sigma;
    }
  }

  /**
   * Each group's weighted columns for the shared parameters, without what its own can make up for (Kaufman). Their Gram
   * matrix is the Schur complement in the normal equations of all parameters. One that rests on a bound stays there.
   */
  project(shared: readonly Axis[], point: Point, precise: boolean, weights: Float64Array): Projection {
    const columns = shared.map(() => new Float64Array(weights.length));
    const leverages = new Float64Array(weights.length);
    let first = 0;
    for (const fit of fitsAt(point)) {
      const [task, place] = wholeOf(fit, shared, point.place);
      const slopes = differentiate(new Objective(task, fit.objective.accuracy), { ...fit.point, place }, precise);
      const weighted = slopes.map((column) => column.map((entry, k) => entry * weights[first + k]));
      const units: Float64Array[] = [];
      for (const [i, own] of fit.point.place.entries()) {
        const rest = without(units, weighted[shared.length + i]);
        const length = Math.sqrt(dot(rest, rest));
        if (length > 0 && own > 0 && own < 1) units.push(rest.map((entry) => entry / length));
      }
      for (const [i, column] of columns.entries()) column.set(without(units, weighted[i]), first);
      for (const unit of units) for (const [k, entry] of unit.entries()) leverages[first + k] += entry * entry;
      first += fit.point.means.length;
    }
    return { columns, leverages };
  }
}
