import { EigenvalueDecomposition } from "ml-matrix";
import { concatenate } from "../../numerics/arrays.js";
import { dot, sum } from "../../numerics/statistics.js";
import type { Params } from "../../problem/model.js";
import { OptionError } from "../../support/errors.js";
import { type Estimation, IMPROVEMENT, searchChecked, searchWidely, withIntervals, withWald } from "../estimate.js";
import { gramOf } from "../optimise/box-step.js";
import { holding, Objective, type OtherGroups } from "../optimise/objective.js";
import { type Found, placeOf, type SearchPlan } from "../optimise/search.js";
import { fitsAt, type GroupFit, GroupPredictor, valuesOf, wholeOf } from "./predictor.js";
import type { Group, GroupedSetup } from "./setup.js";
import { inGroup } from "./split.js";

/** That of the shared parameters, with one for each group. A group's has the shared parameters first. */
export interface GroupedEstimation extends Estimation {
  readonly groups: readonly Estimation[];
}

/** Each trial of the shared parameters fits every group, so they get few starts: so many, and one for each of them. */
const SHARED_STARTS = 2;
/** The searches for the shared and for the groups' own parameters take turns at most so often. */
const ROUNDS = 4;
/** The shares of the work that are done after each of these searches. */
const [SHARED_DONE, GROUPS_DONE] = [0.4, 0.8];
/** An eigenvalue below this share of the largest is rounding. */
const NULL_EIGENVALUE = 1e-12;

/** Searches a group's own parameters from many starts, with the shared ones fixed. */
function searchGroup({ name, setup }: Group, fit: GroupFit, plan: SearchPlan, hint?: Params): Found {
  const { task, accuracy } = fit.objective;
  const rough = accuracy.options.verify ? accuracy : setup.rough;
  const own = { ...plan, rough, fine: accuracy, hint: hint ?? valuesOf(fit), onProgress: () => {} };
  const { found } = inGroup(name, OptionError, () => searchWidely({ ...setup, reports: [] }, task, own));
  if (found.point.cost <= fit.point.cost) return found;
  return { ...found, point: { ...fit.point, place: placeOf(found.objective.task, valuesOf(fit)) } };
}

/** Residuals r + R·δ whose squares add up to δᵀ·gram·δ + 2·gradientᵀδ, but for a constant. */
function residualsFor(gram: number[][], gradient: readonly number[]): Pick<OtherGroups, "rows" | "residuals"> {
  if (gram.length === 0) return { rows: [], residuals: [] };
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(gram, { assumeSymmetric: true });
  const least = NULL_EIGENVALUE * Math.max(0, ...realEigenvalues);
  const rows = realEigenvalues.flatMap((value, j) =>
    value > least ? [eigenvectorMatrix.getColumn(j).map((entry) => entry * Math.sqrt(value))] : [],
  );
  return { rows, residuals: rows.map((row) => dot(row, gradient) / dot(row, row)) };
}

/** For each group, the cost of all the others near the optimum: the sum of their Schur complements. */
function othersOfEach({ found, uncertainty }: Estimation): OtherGroups[] {
  const { objective, point } = found;
  const { units, lengths } = uncertainty.information;
  const fits = fitsAt(point);
  // A group's cost has a fixed σ where values are censored, which puts it on another scale than that of all.
  const { sigma } = fits[0].objective.task;
  const ratio = sigma ? (sigma * sigma * (point.means.length - censoredCount(objective))) / point.cost : 1;
  const { scale, steepen, reach, freedom, dispersion, robustErrorOf } = uncertainty;
  const calibration = { scale: ratio * scale, steepen, reach, freedom, dispersion };
  const jacobian = objective.jacobian(point, true);
  const columns = units.map((unit, i) => unit.map((entry) => entry * lengths[i]));
  const quadraticOf = (from: number, to: number): [gram: number[][], gradient: number[]] => [
    gramOf(columns.map((column) => column.subarray(from, to))),
    jacobian.map((column) => dot(column.subarray(from, to), point.residuals.subarray(from, to))),
  ];
  const [gram, gradient] = quadraticOf(0, point.means.length);
  const less = (all: readonly number[], own: readonly number[]): number[] =>
    all.map((entry, i) => ratio * (entry - own[i]));
  let end = 0;
  return fits.map(({ point: { means } }) => {
    end += means.length;
    const [ownGram, ownGradient] = quadraticOf(end - means.length, end);
    const others = gram.map((row, i) => less(row, ownGram[i]));
    const { rows, residuals } = residualsFor(others, less(gradient, ownGradient));
    // A shift δ of the shared estimates stands for the error row·gram·δ/|row|² in a residual.
    const gradientFor = (row: readonly number[]): number[] =>
      gram.map((line) => (ratio * dot(line, row)) / dot(row, row));
    const errors = robustErrorOf && rows.map((row) => robustErrorOf(gradientFor(row), end - means.length, end));
    return { centre: point.place, rows, residuals, errors, calibration };
  });
}

const censoredCount = ({ task }: Objective): number => task.sample.censored?.filter(Boolean).length ?? 0;

/** The errors of a group's parameters and reports, with those that the shared parameters pass on to them. */
function estimateGroup(
  { setup }: Group,
  fit: GroupFit,
  searched: Found,
  joint: Found,
  others: OtherGroups,
): Estimation {
  const [task, place] = wholeOf(fit, joint.objective.task.axes, others.centre);
  const objective = new Objective({ ...task, others }, fit.objective.accuracy);
  const point = objective.score(fit.point, place) as Found["point"];
  const ends = searched.ends.flatMap((end) => {
    const own = placeOf(fit.objective.task, searched.objective.paramsAt(end.place));
    return objective.score(end, concatenate([others.centre, own])) ?? [];
  });
  return withIntervals(setup, withWald(setup, { ...searched, objective, point, ends }), () => {}, 0);
}

/**
 * Fits all groups together, with some parameters `held` at given values. The shared parameters are searched while each
 * group follows its nearest optimum, and then each group is searched for a better one.
 */
export function estimateGroups(
  setup: GroupedSetup,
  held: Params,
  plan: SearchPlan,
  hints?: readonly Params[],
): GroupedEstimation {
  const { groups } = setup;
  const tasks = groups.map((group) => holding(group.setup.task, held));
  const predictor = new GroupPredictor(groups, tasks);
  const task = { ...holding(setup.task, held), predictor, inner: predictor };
  const starts = plan.starts ?? (tasks[0].axes.length > 0 ? SHARED_STARTS + task.axes.length : undefined);
  const searchShared = (hint: Params | undefined): Estimation =>
    searchChecked(setup, task, { ...plan, starts, hint, onProgress: (done) => plan.onProgress(SHARED_DONE * done) });

  let shared = searchShared(plan.hint);
  let searched: Found[] = [];
  for (let round = 1; round <= ROUNDS; round++) {
    const fits = fitsAt(shared.found.point);
    searched = groups.map((group, k) => {
      plan.onProgress(SHARED_DONE + ((GROUPS_DONE - SHARED_DONE) * k) / groups.length);
      return searchGroup(group, fits[k], plan, round === 1 ? hints?.[k] : undefined);
    });
    const gain = sum(fits.map(({ point }, k) => point.cost - searched[k].point.cost));
    const widened = fits.some((fit, k) =>
      fit.objective.task.axes.some(({ bounds }, i) => bounds !== searched[k].objective.task.axes[i].bounds),
    );
    if (!widened && !(gain > IMPROVEMENT * shared.uncertainty.scale + shared.found.objective.floor)) break;
    predictor.adopt(searched);
    shared = searchShared(valuesOf(shared.found));
  }

  const joint = withIntervals(setup, shared, () => {});
  const [fits, others] = [fitsAt(joint.found.point), othersOfEach(joint)];
  const estimations = groups.map((group, k) => {
    const estimation = inGroup(group.name, OptionError, () =>
      estimateGroup(group, fits[k], searched[k], joint.found, others[k]),
    );
    plan.onProgress(GROUPS_DONE + ((1 - GROUPS_DONE) * (k + 1)) / groups.length);
    return estimation;
  });
  return { ...joint, groups: estimations };
}
