import { rootMeanSquare } from "../numerics/statistics.js";
import { SolveError } from "../solve/solution.js";
import { say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { type Measure, type Profiled, Profiler } from "./inference/profile.js";
import { withRobustIntervals } from "./inference/robust.js";
import { assess, type Uncertainty, waldReport } from "./inference/uncertainty.js";
import { EXACT_FIT } from "./observations/likelihood.js";
import { gradientOf } from "./optimise/derivatives.js";
import { Objective, type Point, type Task } from "./optimise/objective.js";
import { checked, type Predictor } from "./optimise/predictor.js";
import { isWorseThanFlat, resolveNearZero } from "./optimise/scales.js";
import { type Found, polish, type SearchPlan, search } from "./optimise/search.js";
import type { IntervalMethod } from "./options.js";
import type { Formula } from "./reports.js";
import type { Setup } from "./setup.js";
import type { Estimate, Report } from "./types.js";

/** An optimum, and all that is known of its errors. */
export interface Estimation {
  readonly found: Found;
  readonly uncertainty: Uncertainty;
  readonly intervals: IntervalMethod;
  /** Distinct optima that fit about as well, the best first. */
  readonly others: readonly Point[];
  readonly params: Readonly<Record<string, Estimate>>;
  readonly reports: Readonly<Record<string, Report>>;
  /** Fits that the data do not rule out, which a band must cover. */
  readonly plausible: readonly Point[];
  /** The names whose profiles were given up before their intervals ended. */
  readonly unfinished: readonly string[];
}

/** Another optimum is reported if its deviance is higher by less than this: a twentieth of the likelihood. */
const ABOUT_AS_WELL = 6;
/** A profile that finds a deviance lower by this has found a better optimum, and all start again from there. */
export const IMPROVEMENT = 0.01;
const RESTARTS = 4;
/** Past this ratio of standard error to a positive value, the model is far from linear across the interval. */
const LOOSE = 0.25;
/** Default bounds widen at most so often. A poor fit is searched again with so many starts for each parameter. */
const [WIDENINGS, FURTHER_STARTS] = [5, 24];
/** A checked solve differs if it moves the means by this share of the residuals. */
const DIFFERS = 0.01;
/** With profiles, the search is taken to be this share of the work. */
const SEARCH_SHARE = 0.5;

/** Puts parameters without effect back at their own values, which a seeded start may have moved anywhere. */
function restoreIdle(found: Found, idle: readonly number[]): Found {
  if (idle.length === 0) return found;
  const { objective, point } = found;
  const { axes } = objective.task;
  const restored = objective.at(
    point.place.map((place, i) => (idle.includes(i) ? axes[i].place(axes[i].initial) : place)),
  );
  return restored && restored.cost <= point.cost * (1 + 1e-8) + objective.floor ? { ...found, point: restored } : found;
}

/** The ends of other searches that fit about as well, and stay over a standard error from all better ones. */
function otherOptima({ objective, point, ends }: Found, { scale, errorOf }: Uncertainty): Point[] {
  const errors = Array.from(point.place, (_, i) => errorOf(Array.from(point.place, (_, j) => Number(i === j))));
  const kept = [point];
  const isNew = ({ place, cost }: Point): boolean =>
    cost - point.cost < ABOUT_AS_WELL * scale + objective.floor &&
    kept.every((other) => errors.some((error, i) => Math.abs(place[i] - other.place[i]) > Math.max(error, 1e-3)));
  for (const end of ends) {
    const polished = isNew(end) ? polish(objective, end.place) : undefined;
    if (polished?.end === "converged" && isNew(polished.point)) kept.push(polished.point);
  }
  return kept.slice(1).sort((a, b) => a.cost - b.cost);
}

/** A formula's scale is logarithmic away from 0, and linear within a hundredth of its value. */
function formulaMeasure(formula: Formula, objective: Objective, { place }: Point): Measure {
  const knee = Math.abs(formula.at(objective.paramsAt(place))) / 100 || 1;
  return {
    at: (at) => Math.asinh(formula.at(objective.paramsAt(at)) / knee),
    value: (x) => knee * Math.sinh(x),
    range: [-Infinity, Infinity],
    stride: 0.5,
  };
}

export function withWald(setup: Setup, first: Found): Estimation {
  const firstUncertainty = assess(first.objective, first.point);
  const found = restoreIdle(first, firstUncertainty.idle);
  const { objective, point } = found;
  const uncertainty = withRobustIntervals(setup, found, found === first ? firstUncertainty : assess(objective, point));
  const { estimates, errorOf, reachOf, reach, scale } = uncertainty;
  const others = otherOptima(found, uncertainty);
  if (others[0]?.cost < point.cost - IMPROVEMENT * scale - objective.floor) {
    return withWald(setup, { ...found, point: others[0], ends: [point, ...others.slice(1)] });
  }
  const reports = setup.reports.map(({ name, at }) => {
    const valueAt = (place: Float64Array): number => at(objective.paramsAt(place));
    const gradient = gradientOf(valueAt, point.place);
    return [name, waldReport(valueAt(point.place), errorOf(gradient), reachOf(gradient))];
  });
  return {
    found,
    uncertainty,
    intervals: "wald",
    others,
    params: Object.fromEntries(objective.task.axes.map(({ name }, i) => [name, estimates[i]])),
    reports: Object.fromEntries(reports),
    plausible: others.filter(({ cost }) => cost - point.cost < scale * reach ** 2),
    unfinished: [],
  };
}

function withProfiles(
  setup: Setup,
  wald: Estimation,
  onProgress: (done: number) => void,
  restarts: number,
): Estimation {
  const { found, uncertainty, others } = wald;
  const { task } = found.objective;
  const objective = new Objective(task, found.objective.accuracy.options.verify ? checked(setup.rough) : setup.rough);
  const optima = [found.point, ...others].map((point) => objective.at(point.place) ?? point);
  const profiler = new Profiler(objective, optima, uncertainty);
  const [params, reports] = [{ ...wald.params }, { ...wald.reports }];
  const jobs = [
    ...task.axes
      .map((axis, i) => {
        const measure: Measure = { at: (place) => place[i], value: (x) => axis.value(x), range: [0, 1], stride: 0.1 };
        return { name: axis.name, measure, into: params };
      })
      .slice(task.others?.centre.length),
    ...setup.reports
      .filter(({ name }) => Number.isFinite(reports[name].value))
      .map((formula) => ({
        name: formula.name,
        measure: formulaMeasure(formula, objective, optima[0]),
        into: reports,
      })),
  ];
  const traced: Profiled[] = [];
  for (const { name, measure, into } of jobs) {
    const profiled = profiler.trace(measure);
    const better = restarts > 0 && profiler.gain > IMPROVEMENT && polish(found.objective, profiler.least.place);
    if (better && better.point.cost < found.point.cost) {
      const moved = withWald(setup, { ...found, ...better, ends: [found.point, ...others] });
      return withProfiles(setup, moved, onProgress, restarts - 1);
    }
    into[name] = { ...into[name], interval: profiled.complete ? profiled.interval : null, profile: profiled.profile };
    onProgress(traced.push(profiled) / jobs.length);
  }
  return {
    ...wald,
    intervals: "profile",
    params,
    reports,
    plausible: [...new Set(traced.flatMap(({ inside }) => inside))],
    unfinished: jobs.filter((_, k) => !traced[k].complete).map(({ name }) => name),
  };
}

/** The parameters and reports across whose intervals the model is far from linear. */
export function looselyDetermined({ params, reports }: Estimation): string[] {
  return Object.entries({ ...params, ...reports }).flatMap(([name, { value, stderr }]) =>
    value > 0 && (stderr ?? 0) > LOOSE * value && !(params[name]?.bounds[0] < 0) ? name : [],
  );
}

/** For each side of an axis, whether its estimate lies on the bound, or is well determined and has its interval cut there. */
function pressedSides({ value, stderr, interval, bounds }: Estimate): boolean[] {
  const isSharp = stderr !== null && stderr < LOOSE * Math.abs(value);
  return bounds.map(
    (bound, side) => Math.abs(value - bound) <= 1e-4 * Math.abs(bound) || (isSharp && interval?.[side] === bound),
  );
}

/** Searches again while a default bound is in the way, or the fit is worse than a flat line. */
export function searchWidely(setup: Setup, task: Task, plan: SearchPlan): Estimation {
  let best = withWald(setup, search(resolveNearZero(task, plan.rough), plan));
  for (let round = 0; round < WIDENINGS; round++) {
    const { found, uncertainty } = best;
    const { objective, point } = found;
    const isPoor = isWorseThanFlat(objective, point);
    const { axes } = objective.task;
    const wider = axes.map((axis, i) =>
      axis.widened(isPoor ? [!axis.role, true] : pressedSides(uncertainty.estimates[i])),
    );
    const thorough = isPoor && round === 0;
    if (!thorough && wider.every((axis, i) => axis === axes[i])) break;
    const starts = thorough ? Math.max(plan.starts ?? 1, FURTHER_STARTS * axes.length) : plan.starts;
    const further = { ...plan, starts, seed: plan.seed + round + 1, hint: objective.paramsAt(point.place) };
    const next = search({ ...task, axes: wider }, further);
    const gain = point.cost - next.point.cost;
    const negligible = IMPROVEMENT * uncertainty.scale + objective.floor;
    if (gain > -negligible) best = withWald(setup, { ...next, starts: next.starts + found.starts });
    if (gain <= negligible && !isPoor) break;
  }
  return best;
}

/** The trials of a search are not checked. If the check changes the solve at the optimum, the fit is made again with it. */
export function searchChecked(setup: Setup, task: Task, plan: SearchPlan): Estimation {
  const first = searchWidely(setup, task, plan);
  if (!setup.verify) return first;
  const { objective, point } = first.found;
  const { predictor, sample } = task;
  predictor.firstFailure = undefined;
  const exact = predictor.predict(objective.paramsAt(point.place), checked(objective.accuracy));
  const gapTo = (values: Float64Array): number => rootMeanSquare(point.means.map((mean, k) => mean - values[k]));
  if (exact && gapTo(exact.means) <= DIFFERS * gapTo(sample.observed) + EXACT_FIT * rootMeanSquare(point.means)) {
    return { ...first, found: { ...first.found, point: { ...point, warnings: exact.warnings } } };
  }
  const failure = predictor.firstFailure as Predictor["firstFailure"];
  const again = searchWidely(setup, task, { ...plan, rough: checked(plan.rough), fine: checked(plan.fine) });
  const isWorse = again.found.point.cost > point.cost + ABOUT_AS_WELL * first.uncertainty.scale + objective.floor;
  if (!(failure instanceof SolveError && isWorse)) return again;
  throw new SolveError(say`the best fit lies where the model cannot be solved accurately: ${failure.wording}`, failure);
}

/** Traces profiles where they are asked for, or needed. */
export function withIntervals(
  setup: Setup,
  wald: Estimation,
  onProgress: (done: number) => void,
  restarts = RESTARTS,
): Estimation {
  if (wald.found.end === "iteration-limit") {
    throw new OptionError(
      "the search did not converge: it was still creeping on. Narrow the bounds, or fix a parameter.",
    );
  }
  const misleads = wald.plausible.length > 0 || looselyDetermined(wald).length > 0;
  const needsProfiles = misleads && !isWorseThanFlat(wald.found.objective, wald.found.point);
  if (setup.intervals ? setup.intervals === "wald" : !needsProfiles) return wald;
  return withProfiles(setup, wald, onProgress, restarts);
}

/** Searches for the optimum of a task, and gives its parameters and the reports their intervals. */
export function estimate(setup: Setup, task: Task, plan: SearchPlan): Estimation {
  const { onProgress } = plan;
  const share = setup.intervals === "profile" ? SEARCH_SHARE : 1;
  const wald = searchChecked(setup, task, { ...plan, onProgress: (done) => onProgress(share * done) });
  return withIntervals(setup, wald, (done) => onProgress(share + (1 - share) * done));
}
