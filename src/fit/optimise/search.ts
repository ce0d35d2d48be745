import { latinHypercube } from "../../numerics/random.js";
import type { Params } from "../../problem/model.js";
import { SolveError } from "../../solve/solution.js";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { EXACT_FIT } from "../observations/likelihood.js";
import type { Descent } from "./descend.js";
import { explore, settle } from "./jumps.js";
import { Objective, type Point, type Task } from "./objective.js";
import { DescentPaths } from "./paths.js";
import type { Accuracy } from "./predictor.js";
import { ALIKE, standsFor, subsetOf } from "./subset.js";

export interface SearchPlan {
  /** For the searches, and for the polish of the best. */
  readonly rough: Accuracy;
  readonly fine: Accuracy;
  readonly starts: number | undefined;
  readonly seed: number;
  /** Values to start from, besides the model's own and the seeded ones. */
  readonly hint?: Params | undefined;
  onProgress(fraction: number): void;
}

export interface Found extends Descent {
  readonly objective: Objective;
  readonly starts: number;
  /** How many of the starts led to this optimum. */
  readonly agreeing: number;
  /** Where the other descents came to rest, the best first. */
  readonly ends: readonly Point[];
}

/** Each start is the best of this many points of a Latin hypercube. */
const CANDIDATES = 8;
/** Rounds of starts are added until so many agree on the best cost, or the rounds or the solves run out. */
const AGREEMENT = 3;
const ROUNDS = 4;
/** A round ends early when so many agree: a better optimum that draws half as many is then missed 2% of the time. */
const CONSENSUS = 10;
const SOLVES = 5000;
/** Costs that differ by less than this share are the same optimum's. */
const SAME_COST = 1e-4;
/** Ends of descents that are this close on every axis are one. */
const SAME_PLACE = 1e-3;
/** The best end is polished, so the descents from the starts need slopes only to so many times the tolerance. */
const SLOPE_SLACK = 100;
export const ROUGH = { precise: false, tolerance: 1e-6, iterations: 60 };
export const FINE = { precise: true, tolerance: 1e-12, iterations: 300 };

export function placeOf({ axes }: Task, values: Params = {}): Float64Array {
  return Float64Array.from(axes, (axis) =>
    axis.place(Object.hasOwn(values, axis.name) ? values[axis.name] : axis.initial),
  );
}

/** Half of the starts are spread evenly over the axes, which are logarithmic, and half over the values. */
function* seededStarts(objective: Objective, count: number, seed: number): Generator<Point | undefined> {
  const cube = latinHypercube(count * CANDIDATES, seed);
  for (let start = 0; start < count; start++) {
    let best: Point | undefined;
    for (let k = start * CANDIDATES; k < (start + 1) * CANDIDATES; k++) {
      const place = Float64Array.from(objective.task.axes, (axis, j) => {
        const [lower, upper] = axis.bounds;
        return start % 2 === 0 ? cube(k, j) : axis.place(lower + cube(k, j) * (upper - lower));
      });
      best = objective.better(place, best);
    }
    yield best;
  }
}

/** The ends of the descents so far. */
class Tally {
  best: Point | undefined;
  starts = 0;
  readonly optima: Point[] = [];
  private readonly paths = new DescentPaths();
  private readonly costs: number[] = [];

  constructor(readonly objective: Objective) {}

  private margin(cost: number): number {
    const { floor, accuracy } = this.objective;
    return SAME_COST * cost + floor * Math.max(1, EXACT_FIT / accuracy.noise) ** 2;
  }

  descendFrom(start: Point | undefined): void {
    this.starts++;
    if (!start) return;
    if (!this.best || start.cost < this.best.cost) this.objective.task.predictor.limit(start);
    const path = [start];
    const { point, end } = explore(this.objective, start, {
      ...ROUGH,
      record: this.best,
      isKnown: (at) => {
        path.push(at);
        return this.paths.endFrom(at) !== undefined;
      },
    });
    const known = this.paths.endFrom(point);
    this.paths.add(path, known ?? point);
    if (!known && end === "converged") this.optima.push(point);
    this.costs.push((known ?? point).cost);
    // On a tie the earlier stands, which keeps redundant parameters near the model's own values.
    if (!this.best || point.cost < this.best.cost - this.margin(point.cost) / 100) this.best = point;
  }

  get agreeing(): number {
    const least = this.best?.cost ?? NaN;
    return this.costs.filter((cost) => cost <= least + this.margin(least)).length;
  }
}

function nothingSolved({ predictor: { firstFailure } }: Task): Error {
  const lead = "the model could not be solved at any starting point. Check the bounds, and the model's own values";
  if (!firstFailure) return new OptionError(`${lead}: the residuals overflow.`);
  const wording = say`${lead}: ${firstFailure.wording}`;
  return firstFailure instanceof SolveError ? new SolveError(wording, firstFailure) : new OptionError(wording);
}

/** Descends from a place to its optimum, at full precision. Undefined where it cannot be solved. */
export function polish(objective: Objective, place: Float64Array): Descent | undefined {
  const point = objective.at(place);
  if (!point) return undefined;
  let descent = settle(objective, point, FINE);
  for (let round = 1; round < ROUNDS && descent.end === "iteration-limit"; round++) {
    const { cost } = descent.point;
    descent = settle(objective, descent.point, FINE);
    if (cost - descent.point.cost <= SAME_COST * cost) return { ...descent, end: "converged" };
  }
  return descent;
}

/** Descends from the model's own values and from seeded starts. */
function tryStarts(searched: Task, plan: SearchPlan): Tally {
  const rough = new Objective(searched, { ...plan.rough, slopeRtol: SLOPE_SLACK * plan.rough.noise });
  const { stats } = searched.predictor;
  const budget = stats.solves + SOLVES;
  const tally = new Tally(rough);
  tally.descendFrom(rough.at(placeOf(searched)));
  if (plan.hint) tally.descendFrom(rough.at(placeOf(searched, plan.hint)));
  const seeded = searched.axes.length === 0 ? 0 : (plan.starts ?? 6 + 2 * searched.axes.length) - 1;
  for (let round = 0; round < (plan.starts === undefined ? ROUNDS : 1) && seeded > 0; round++) {
    for (const start of seededStarts(rough, seeded, plan.seed + round * 2 ** 32)) {
      tally.descendFrom(start);
      const settled = plan.starts === undefined && tally.agreeing >= CONSENSUS;
      plan.onProgress(settled ? 1 : Math.min(1, tally.starts / (seeded + 1)));
      if (settled) break;
    }
    if (tally.agreeing >= AGREEMENT || stats.solves > budget) break;
  }
  return tally;
}

/**
 * Descends on all the data from each distinct end of a search on a subset that could be the best. Undefined if the
 * subset turns out not to stand for them.
 */
function followUp(rough: Objective, { objective, best, optima }: Tally): Tally | undefined {
  if (!best) return undefined;
  const tally = new Tally(rough);
  const tried: Point[] = [];
  for (const end of [best, ...optima]) {
    const isSame = ({ place }: Point): boolean =>
      place.every((entry, i) => Math.abs(entry - end.place[i]) < SAME_PLACE);
    if (end.cost > ALIKE * best.cost || tried.some(isSame)) continue;
    tried.push(end);
    tally.descendFrom(rough.at(end.place));
  }
  return tally.best && standsFor(objective, rough, tally.best) ? tally : undefined;
}

/** Tries many starts, on a subset where the data are very many, and polishes the best end at a finer accuracy. */
export function search(task: Task, plan: SearchPlan): Found {
  const searched = { ...task, axes: task.axes.map((axis) => axis.forSearch()) };
  const rough = new Objective(searched, plan.rough);
  const subset = subsetOf(searched);
  const onSubset = subset && tryStarts(subset, plan);
  const followed = onSubset && followUp(rough, onSubset);
  const tally = followed ?? tryStarts(searched, plan);
  const { best } = tally;
  const { starts, agreeing } = onSubset && followed ? onSubset : tally;
  if (!best) throw nothingSolved(task);
  const onAxes = (point: Point): Point => ({ ...point, place: placeOf(task, rough.paramsAt(point.place)) });
  const ends = tally.optima.map(onAxes).sort((a, b) => a.cost - b.cost);
  // A right-hand side may be too noisy for the finer accuracy.
  for (const accuracy of [plan.fine, plan.rough]) {
    const objective = new Objective(task, accuracy);
    const polished = polish(objective, onAxes(best).place);
    if (polished) return { ...polished, objective, starts, agreeing, ends };
  }
  return { point: best, end: "blocked", objective: rough, starts, agreeing, ends: [] };
}
